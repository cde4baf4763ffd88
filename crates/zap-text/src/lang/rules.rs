//! The engine of the rule-based stemmers and normalisers: tables of endings and of letters.

#![cfg(feature = "languages")]

/// The part of a word in which a rule may work, in the Snowball project's terms.
#[derive(Clone, Copy)]
pub(super) enum Region {
    Whole,
    /// What follows the first consonant after a vowel.
    R1,
    /// The same again, within R1.
    R2,
    /// Where verb endings lie. Each language has its own definition.
    Rv,
}

/// Replaces one of several endings, if its conditions hold.
pub(super) struct Rule {
    /// Separated by spaces, and tried in order. In `inh|a`, only the `a` is replaced.
    endings: &'static str,
    replacement: &'static str,
    longer_than: usize,
    shortest_stem: usize,
    region: Region,
    region_covers_context: bool,
    /// Letters, and whether the one before the ending must be among them or must not.
    preceding: Option<(&'static str, bool)>,
    then: &'static [Rule],
}

/// A rule that removes an ending.
pub(super) const fn cut(endings: &'static str) -> Rule {
    swap(endings, "")
}

/// A rule that replaces an ending.
pub(super) const fn swap(endings: &'static str, replacement: &'static str) -> Rule {
    Rule {
        endings,
        replacement,
        longer_than: 0,
        shortest_stem: 0,
        region: Region::Whole,
        region_covers_context: false,
        preceding: None,
        then: &[],
    }
}

impl Rule {
    /// Only in words of more than so many letters.
    pub(super) const fn over(self, longer_than: usize) -> Self {
        Self { longer_than, ..self }
    }

    /// Only if at least so many letters remain.
    pub(super) const fn leaving(self, shortest_stem: usize) -> Self {
        Self { shortest_stem, ..self }
    }

    /// Only if what is replaced lies in `region`.
    pub(super) const fn within(self, region: Region) -> Self {
        Self { region, ..self }
    }

    /// Only if the letters that must precede the ending lie in `region` too.
    pub(super) const fn wholly_within(self, region: Region) -> Self {
        Self { region, region_covers_context: true, ..self }
    }

    /// Only after one of `letters`.
    pub(super) const fn after(self, letters: &'static str) -> Self {
        Self { preceding: Some((letters, true)), ..self }
    }

    /// Only after a letter that is not one of `letters`.
    pub(super) const fn not_after(self, letters: &'static str) -> Self {
        Self { preceding: Some((letters, false)), ..self }
    }

    /// Once this rule has applied, so does the first of `then` that can.
    pub(super) const fn then(self, then: &'static [Rule]) -> Self {
        Self { then, ..self }
    }

    /// For each ending that `letters` have: where its replaced part starts, and where all of it does.
    fn matches(&self, letters: &[char]) -> impl Iterator<Item = (usize, usize)> {
        self.endings.split_ascii_whitespace().filter_map(move |ending| {
            let (mut start, mut replaced) = (letters.len(), None);
            for letter in ending.chars().rev() {
                if letter == '|' {
                    replaced = Some(start);
                } else {
                    start = start.checked_sub(1).filter(|&at| letters[at] == letter)?;
                }
            }
            Some((replaced.unwrap_or(start), start))
        })
    }
}

/// A word on its way to its stem.
#[derive(Clone)]
pub(super) struct Word {
    pub(super) letters: Vec<char>,
    /// Where each [`Region`] starts.
    starts: [usize; 4],
}

impl Word {
    pub(super) fn new(letters: Vec<char>) -> Self {
        Self { letters, starts: [0; 4] }
    }

    pub(super) fn len(&self) -> usize {
        self.letters.len()
    }

    pub(super) fn is(&self, text: &str) -> bool {
        self.letters.iter().copied().eq(text.chars())
    }

    /// The length of the first of `prefixes` that the word has.
    pub(super) fn prefix(&self, prefixes: &str) -> Option<usize> {
        prefixes.split(' ').find_map(|prefix| {
            let length = prefix.chars().count();
            self.letters.get(..length)?.iter().copied().eq(prefix.chars()).then_some(length)
        })
    }

    pub(super) fn ends_with(&self, endings: &'static str) -> bool {
        cut(endings).matches(&self.letters).next().is_some()
    }

    pub(super) fn start_of(&self, region: Region) -> usize {
        self.starts[region as usize]
    }

    /// Sets R1 and R2. R1 starts at `r1` if that is given.
    pub(super) fn mark_regions(&mut self, vowels: &str, r1: Option<usize>) {
        let after_syllable = |from: usize| {
            let mut pairs = self.letters[from..].windows(2);
            let found = pairs.position(|p| vowels.contains(p[0]) && !vowels.contains(p[1]));
            found.map_or(self.len(), |at| from + at + 2)
        };
        let r1 = r1.unwrap_or_else(|| after_syllable(0));
        self.starts = [0, r1, after_syllable(r1), self.len()];
    }

    pub(super) fn mark(&mut self, region: Region, start: usize) {
        self.starts[region as usize] = start.min(self.len());
    }

    /// The place after the first letter from `from` on that `is_wanted` accepts, or the end.
    pub(super) fn past(&self, from: usize, is_wanted: impl Fn(char) -> bool) -> usize {
        (from..self.len()).find(|&at| is_wanted(self.letters[at])).map_or(self.len(), |at| at + 1)
    }

    /// Applies the first of `rules` that can apply, and says whether there was one.
    pub(super) fn apply(&mut self, rules: &[Rule]) -> bool {
        rules.iter().any(|rule| self.try_rule(rule, None))
    }

    /// Applies each of `rules` that can apply, in turn.
    pub(super) fn apply_each(&mut self, rules: &[Rule]) {
        for rule in rules {
            self.try_rule(rule, None);
        }
    }

    /// As in Snowball, only the longest ending in `region` counts, even if no rule for it applies.
    pub(super) fn apply_longest(&mut self, region: Region, rules: &[Rule]) -> bool {
        let found = rules.iter().flat_map(|rule| rule.matches(&self.letters));
        let longest = found.map(|(at, _)| at).filter(|&at| at >= self.start_of(region)).min();
        longest.is_some() && rules.iter().any(|rule| self.try_rule(rule, longest))
    }

    fn try_rule(&mut self, rule: &Rule, only_at: Option<usize>) -> bool {
        if self.len() <= rule.longer_than {
            return false;
        }
        let found = rule.matches(&self.letters).find(|&(replaced, start)| {
            only_at.is_none_or(|at| at == replaced) && self.allows(rule, replaced, start)
        });
        let Some((replaced, _)) = found else { return false };
        self.letters.truncate(replaced);
        self.letters.extend(rule.replacement.chars());
        self.starts = self.starts.map(|start| start.min(self.letters.len()));
        self.apply(rule.then);
        true
    }

    fn allows(&self, rule: &Rule, replaced: usize, mut start: usize) -> bool {
        if let Some((letters, wanted)) = rule.preceding {
            if start == 0 || letters.contains(self.letters[start - 1]) != wanted {
                return false;
            }
            start -= 1;
        }
        let first = if rule.region_covers_context { start } else { replaced };
        replaced >= rule.shortest_stem && first >= self.start_of(rule.region)
    }

    /// Drops the last letter if it repeats the one before, and `counts` accepts it.
    pub(super) fn undouble(&mut self, counts: impl Fn(char) -> bool) {
        if matches!(self.letters[..], [.., a, b] if a == b && counts(b)) {
            self.letters.pop();
        }
    }

    pub(super) fn fold(&mut self, folds: &Folds) {
        self.letters.iter_mut().for_each(|letter| *letter = folded(*letter, folds));
    }

    pub(super) fn remove(&mut self, unwanted: &str) {
        self.letters.retain(|&letter| !unwanted.contains(letter));
    }

    /// Replaces sequences from left to right. `find` is given the rest of the word, and answers
    /// with the length of a sequence at its start and the letter that stands for it.
    pub(super) fn contract(&mut self, find: impl Fn(&[char]) -> Option<(usize, char)>) {
        let (mut read, mut written) = (0, 0);
        while let rest @ [first, ..] = &self.letters[read..] {
            let (length, letter) = find(rest).unwrap_or((1, *first));
            self.letters[written] = letter;
            (read, written) = (read + length, written + 1);
        }
        self.letters.truncate(written);
    }
}

/// Sets of letters, each with the letter that stands for them.
pub(super) type Folds = [(&'static str, char)];

/// The accents that the light stemmers of the Romance languages ignore.
pub(super) const ACCENTED_VOWELS: &Folds =
    &[("àáâä", 'a'), ("èéêë", 'e'), ("ìíîï", 'i'), ("òóôö", 'o'), ("ùúûü", 'u')];

pub(super) fn folded(letter: char, folds: &Folds) -> char {
    if letter.is_ascii() {
        return letter;
    }
    folds.iter().find(|(from, _)| from.chars().any(|c| c == letter)).map_or(letter, |fold| fold.1)
}
