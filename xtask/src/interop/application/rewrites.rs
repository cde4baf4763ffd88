//! The application cannot tell a rewrite of its index from a plain copy.

use anyhow::{Context, Result};

use super::{Application, History, Outcome, Survey};

pub(super) fn check(application: &Application, history: &History) -> Result<Vec<Outcome>> {
    let older = format!("convert IN --format-version={}", application.release.version - 1);
    let rewrites = [
        ("compact", "compact IN"),
        ("convert", "convert IN"),
        ("convert-down", &older),
        ("merge", "merge IN"),
        ("merge-two", "merge late IN"),
        ("join", "join IN"),
        ("join-two", "join late IN"),
        ("repair", "repair IN"),
    ];
    let restores = [
        ("restore-by-convert", "convert IN"),
        ("restore-by-join", "join IN"),
        ("restore-by-repair", "repair IN"),
    ];

    let sound =
        ["live", "backup", "early", "late"].iter().try_for_each(|it| application.verify(it));
    let mut outcomes = vec![("verify".to_owned(), sound)];
    for (source, before, commands) in
        [("live", &history.late, &rewrites[..]), ("backup", &history.early, &restores[..])]
    {
        let control = Case::prepare(application, &format!("copy-of-{source}"), source)?;
        application.copy(&control.input, &control.output)?;
        let expected = control.carry_on(before).context("a plain copy")?;
        for &(name, command) in commands {
            let outcome = Case::prepare(application, name, source)
                .and_then(|case| case.check(command, before, &expected));
            outcomes.push((name.to_owned(), outcome));
        }
    }
    Ok(outcomes)
}

/// The folders of one rewrite, which shares no file with any other.
struct Case<'a> {
    application: &'a Application<'a>,
    input: String,
    output: String,
    /// Where the application backed up before the rewrite. For a restore, this is the input.
    backup: String,
}

impl<'a> Case<'a> {
    fn prepare(application: &'a Application, name: &str, source: &str) -> Result<Self> {
        let [input, output, backup] = [source, "output", "backup"].map(|it| format!("{name}/{it}"));
        application.copy("backup", &backup)?;
        if input != backup {
            application.copy(source, &input)?;
        }
        Ok(Self { application, input, output, backup })
    }

    fn check(&self, command: &str, before: &Survey, expected: &[Survey; 2]) -> Result<()> {
        let Self { application, input, output, backup } = self;
        application.session.zap(&format!("{} -o {output}", command.replace("IN", input)))?;
        application.verify(output)?;
        let [written, merged] = self.carry_on(before)?;
        written.ensure_is(&expected[0]).context("after more writing")?;
        // Bleve's own merge drops documents from a facet if their segment has no doc values for it,
        // in some releases. So the plain copy is no measure of that facet.
        let partial = "facet team";
        merged
            .without(partial)
            .ensure_is(&expected[1].without(partial))
            .context("after a merge")?;
        application.verify(output)?;
        application.verify(backup)?;
        if input != backup {
            application.survey(input)?.ensure_is(before).context("the input has changed")?;
        }
        Ok(())
    }

    /// Has the application open the output, write to it and then merge it, with a backup after
    /// both. Returns what it saw at those two moments.
    fn carry_on(&self, before: &Survey) -> Result<[Survey; 2]> {
        let Self { application, output, backup, .. } = self;
        let [opened, written] =
            application.run(&format!("{output} survey write=10-11 survey backup={backup}"))?;
        opened.ensure_is(before).context("on opening")?;
        application.survey(backup)?.ensure_is(&written).context("in the backup")?;

        let [reopened, merged] = application
            .run(&format!("{output} survey merge write=12-12 survey backup={backup}"))?;
        reopened.ensure_is(&written).context("on opening it again")?;
        application.survey(backup)?.ensure_is(&merged).context("in the next backup")?;
        Ok([written, merged])
    }
}
