//! What people see: help, colour, progress, and pictures.

use crate::support::{RECORDS, Scratch, assert_has};

fn command_names(scratch: &Scratch) -> Vec<String> {
    let help = scratch.ok("--help");
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let listed = listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let names = listed.filter_map(|line| line.split_whitespace().next());
    let names: Vec<_> = names.filter(|name| *name != "help").map(String::from).collect();
    assert!(names.len() > 10, "{help}");
    names
}

#[test]
fn every_command_has_an_example_completions_and_a_place_in_the_manual() {
    let scratch = Scratch::new();
    let scripts =
        ["bash", "zsh", "fish", "powershell"].map(|it| scratch.ok(&format!("completions {it}")));
    for name in command_names(&scratch) {
        let help = scratch.ok(&format!("{name} -h"));
        let (_, example) = help.split_once("\nExample").expect(&name);
        assert_has(example, &format!("zap {name} "));
        assert_has(include_str!("../../../../docs/commands.md"), &format!("zap {name} "));
        scripts.iter().for_each(|script| assert_has(script, &name));
    }
}

#[test]
fn info_draws_sections_and_fields_in_aligned_columns() {
    let scratch = Scratch::new();
    scratch.build("b.zap", &format!("{RECORDS}{{\"題名\":\"word\"}}"));
    let info = scratch.ok("info b.zap");
    let line = |start: &str| info.lines().find(|line| line.starts_with(start)).expect(start);
    // The largest section fills the bar, and a field is drawn in the inks of its sections.
    assert!(info.lines().any(|line| line.ends_with(&"█".repeat(24))), "{info}");
    for section in ["postings ", "dictionary "] {
        assert_has(line("_all "), &line(section).chars().last().unwrap().to_string());
    }
    assert!(line("body ").ends_with("istd") && line("_id ").ends_with("is--"), "{info}");
    // Each of the two wide characters takes two columns.
    let percent = |start| line(start).chars().position(|it| it == '%').unwrap();
    assert_eq!(percent("題名") + 2, percent("body "));
    assert!(info.lines().all(|line| line.chars().count() <= 80), "{info}");
}

#[test]
fn arguments_and_names_cannot_steer_the_terminal_or_forge_a_line() {
    let scratch = Scratch::new();
    scratch.write("m.json", r#"{"default_analyzer":"a\nFORGED"}"#);
    scratch.write("in.jsonl", RECORDS);
    for (arguments, shown) in [
        (&["info", "x", "y\x1b]0;T\x07"][..], r"y\x1b]0;T\x07"),
        (&["info", "--x\nFORGED"], r"--x\nFORGED"),
        (&["search", "x", "y", "--limit", "\u{202e}"], r"\u{202e}"),
        (&["info", "x\nFORGED"], r"x\nFORGED"),
        (&["build", "in.jsonl", "--mapping", "m.json", "-o", "a"], r"a\nFORGED"),
    ] {
        let said = scratch.run_args(arguments).stderr;
        assert_has(&said, shown);
        assert!(!said.contains(['\x07', '\u{202e}']) && !said.contains("\nFORGED"), "{said:?}");
    }
}

#[cfg(unix)]
mod unix {
    use std::fs::File;
    use std::io::{Read, Write};
    use std::process::{Child, Command, Stdio};
    use std::sync::mpsc::{self, Receiver};
    use std::thread;

    use rustix::fs::{Mode, OFlags};
    use rustix::pty::{self, OpenptFlags};

    use crate::support::{RECORDS, Scratch, ZAP, assert_has};

    /// Starts `command` with its output on a pseudo-terminal, and hands over what appears there.
    fn on_terminal(mut command: Command) -> (Child, Receiver<Vec<u8>>) {
        let screen = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        pty::grantpt(&screen).and_then(|()| pty::unlockpt(&screen)).unwrap();
        let name = pty::ptsname(&screen, []).unwrap();
        let flags = OFlags::WRONLY | OFlags::NOCTTY | OFlags::CLOEXEC;
        let device = || rustix::fs::open(&name, flags, Mode::empty()).unwrap();
        let child = command.stdout(device()).stderr(device()).spawn().unwrap();
        let (sender, shown) = mpsc::channel();
        thread::spawn(move || {
            let (mut screen, mut buffer) = (File::from(screen), [0; 4096]);
            while let Ok(len @ 1..) = screen.read(&mut buffer) {
                sender.send(buffer[..len].to_vec()).unwrap();
            }
        });
        (child, shown)
    }

    fn zap(scratch: &Scratch, arguments: &str) -> Command {
        let mut command = scratch.command(ZAP);
        command.args(arguments.split(' ')).env_clear().env("TERM", "xterm");
        command
    }

    fn shown_by(command: Command) -> String {
        let (mut child, shown) = on_terminal(command);
        child.wait().unwrap();
        String::from_utf8(shown.iter().flatten().collect()).unwrap()
    }

    #[test]
    fn colour_needs_a_terminal_and_yields_to_no_color() {
        let scratch = Scratch::new();
        scratch.build("b.zap", RECORDS);
        for arguments in ["--help", "info b.zap", "verify b.zap", "info missing", "infp"] {
            assert_has(&shown_by(zap(&scratch, arguments)), "\x1b[");
            let mut plain = zap(&scratch, arguments);
            plain.env("NO_COLOR", "1");
            let piped = zap(&scratch, arguments).output().unwrap();
            let piped = String::from_utf8([piped.stdout, piped.stderr].concat()).unwrap();
            for text in [shown_by(plain), piped] {
                assert!(!text.is_empty() && !text.contains('\x1b'), "{arguments}: {text:?}");
            }
        }
    }

    #[test]
    fn text_that_reorders_a_line_is_escaped_on_a_terminal_and_kept_in_a_pipe() {
        let scratch = Scratch::new();
        let marks = ['\u{200f}', '\u{2028}', '\u{202e}', '\u{2067}'];
        let text = format!("whale {} \x1b]0;T", String::from_iter(marks));
        scratch.build("b.zap", &serde_json::json!({ "_id": text, "v": text }).to_string());
        scratch.write("ansi.json", r#"{"query":{"match":"whale"},"highlight":{"style":"ansi"}}"#);
        let json = [
            "export b.zap",
            "dump b.zap",
            "search b.zap whale --json",
            "search b.zap --request ansi.json",
        ];
        let for_people = [
            "terms b.zap _id",
            "search b.zap whale",
            "search b.zap whale --facet _id",
            "search b.zap whale --fields v",
        ];
        for arguments in json.into_iter().chain(for_people) {
            let shown = shown_by(zap(&scratch, arguments));
            assert!(!shown.contains(marks) && !shown.contains("\x1b]"), "{arguments}: {shown:?}");
            assert_has(&shown, if json.contains(&arguments) { r"\u202e" } else { r"\u{202e}" });
        }
        json.iter()
            .for_each(|arguments| assert_has(&scratch.ok(arguments), &String::from_iter(marks)));
    }

    #[test]
    fn progress_shows_on_a_terminal_alone_and_is_cleared() {
        let scratch = Scratch::new();
        let build = |output| {
            let mut command = zap(&scratch, &format!("build - --memory 1MiB -o {output}"));
            command.stdin(Stdio::piped());
            command
        };
        let mut piped = build("piped.zap").stderr(Stdio::piped()).spawn().unwrap();
        let (mut watched, shown) = on_terminal(build("watched.zap"));

        // The work lasts for as long as it takes a bar to appear.
        let padded = format!("{{}}{}\n", " ".repeat(1 << 20));
        let mut screen = (0..50_000)
            .find_map(|_| {
                for child in [&mut piped, &mut watched] {
                    child.stdin.as_ref().unwrap().write_all(padded.as_bytes()).unwrap();
                }
                shown.try_recv().ok()
            })
            .expect("a bar appears");
        assert!(watched.wait().unwrap().success());
        screen.extend(shown.iter().flatten());
        let screen = String::from_utf8(screen).unwrap();
        assert_has(&screen, "Indexing");
        assert_has(&screen, "\x1b[2KWrote watched.zap");

        let message = String::from_utf8(piped.wait_with_output().unwrap().stderr).unwrap();
        assert!(message.starts_with("Wrote piped.zap") && message.lines().count() == 1);
    }
}
