//! Random C programs that end, and that have neither undefined nor unspecified behaviour.
//!
//! A program grows from `grammar.txt`. Its file-scope names start with `$`, so that many programs
//! can share a file. Running `$run()` leaves a digest of its state in `$hash`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

pub(crate) const HEADERS: &str =
    "#include <assert.h>\n#include <stddef.h>\n#include <stdlib.h>\n#include <string.h>\n";

/// Past this depth, a rule gives one of its alternatives that are not marked with `+`.
const DEPTH: usize = 5;
const LABELS: usize = 3;

static RULES: LazyLock<BTreeMap<&str, Vec<&str>>> = LazyLock::new(|| {
    let paragraphs = include_str!("grammar.txt").split("\n\n").skip(1);
    let rule = |paragraph: &'static str| {
        let (name, alternatives) = paragraph.split_once(":\n").unwrap();
        (
            name,
            alternatives.split("\n| ").map(|text| text.trim_start_matches("| ").trim()).collect(),
        )
    };
    paragraphs.map(rule).collect()
});

struct Generator {
    random: fastrand::Rng,
    text: String,
    /// How many of the current function's labels have been placed.
    labels: usize,
    /// How many loops that count with a variable of the function enclose the text.
    loops: usize,
}

pub(crate) fn program(seed: u64) -> String {
    let random = fastrand::Rng::with_seed(seed);
    let mut generator = Generator { random, text: String::new(), labels: 0, loops: 0 };
    generator.expand("program", 0);
    generator.text + "\n"
}

impl Generator {
    fn expand(&mut self, name: &str, depth: usize) {
        match name {
            "label" if self.labels < LABELS => {
                self.text += &format!("L{}: ;", self.labels);
                self.labels += 1;
            }
            "label" => {}
            "remaining labels" => {
                (self.labels..LABELS).for_each(|_| self.expand("label", depth));
                self.labels = 0;
            }
            "counter" => self.text += &format!("count[{}]", self.loops),
            "loop body" => {
                self.loops += 1;
                self.apply(name, depth);
                self.loops -= 1;
            }
            _ => self.apply(name, depth),
        }
    }

    fn apply(&mut self, name: &str, depth: usize) {
        let stops = self.random.usize(..DEPTH) + 1 < depth;
        let all = RULES.get(name).unwrap_or_else(|| panic!("no rule for {name}"));
        let allowed: Vec<_> = all.iter().filter(|text| !stops || !text.starts_with("+ ")).collect();
        let chosen = allowed[self.random.usize(..allowed.len())];
        let depth = depth + usize::from(chosen.starts_with("+ "));
        for (position, piece) in chosen.trim_start_matches("+ ").split('`').enumerate() {
            if position % 2 == 0 { self.text += piece } else { self.expand(piece, depth) }
        }
    }
}
