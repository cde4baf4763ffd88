//! The manual's examples run as printed.

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::support::{Scratch, ZAP, assert_has, testdata};

/// What the README's first command does, by way of Cargo.
const QUICK_START: &str = "zap build testdata/books.jsonl -o books.bleve --force";

/// The shell blocks of `page` that need nothing but `zap`.
fn examples(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    let blocks = text.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next());
    let needs_more = |block: &str| block.contains("cargo ") || block.contains("spark-submit");
    blocks.filter(|block| !needs_more(block)).map(str::to_owned).collect()
}

fn run_in_one_clone(scripts: impl IntoIterator<Item = String>) {
    let scratch = Scratch::new();
    symlink(testdata(""), scratch.path("testdata")).unwrap();
    let programs = Path::new(ZAP).parent().unwrap().display();
    let path = format!("{programs}:{}", env::var("PATH").unwrap());
    for script in scripts {
        let output = scratch.command("sh").env("PATH", &path).args(["-ec", &script]).output();
        let output = output.unwrap();
        assert!(output.status.success(), "{script}{}", String::from_utf8_lossy(&output.stderr));
    }
}

#[test]
fn each_page_works_alone_and_after_the_others() {
    let docs = fs::read_dir(testdata("../docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages: Vec<PathBuf> = docs.filter(|path| path.extension().unwrap() == "md").collect();
    pages.iter().for_each(|page| run_in_one_clone(examples(page)));
    run_in_one_clone(examples(&testdata("../crates/zap-cli/README.md")));
    for page in ["../docs/commands.md", "../docs/input.md", "../crates/zap-cli/README.md"] {
        assert_has(&examples(&testdata(page)).concat(), "zap ");
    }

    let readme = testdata("../README.md");
    assert!(fs::read_to_string(&readme).unwrap().contains(&QUICK_START["zap ".len()..]));
    let all: Vec<_> = [readme].iter().chain(&pages).flat_map(|page| examples(page)).collect();
    assert!(all.len() > 10, "only {} examples were found", all.len());
    run_in_one_clone([QUICK_START.to_owned()].into_iter().chain(all));
}
