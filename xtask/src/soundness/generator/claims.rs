//! Assertions.

use super::{Counter, Generator};

impl Generator {
    pub(super) fn claim(&mut self) {
        match self.rng.u32(..10) {
            0..3 if self.scope.loops == 0 => self.claim_of_each_cell(),
            3 => self.annotation(),
            4..7 => {
                let scalar = self.scalar().text;
                self.probe(&scalar);
            }
            _ => {
                let value = self.value();
                self.probe(&value);
            }
        }
    }

    /// Asserts the tightest bound that the value has on any run, or by a slip one tighter still.
    /// So the verdict depends on exact values, whatever the program computes.
    pub(super) fn probe(&mut self, value: &str) {
        let (position, slack) = (self.probes, u32::from(self.slips() || self.slips()));
        let (sign, relation) = self.pick(&[(1, "<="), (-1, ">=")]);
        self.probes += 1;
        self.line(format!(
            "«assert(»‹probe({position}, {sign}, {slack}, ›\
             (long)({value})« {relation} @{position}@»);"
        ));
    }

    pub(super) fn claim_of_each_cell(&mut self) {
        let (k, array) = (self.name("k"), self.array().text);
        self.nest(format!("for (int {k} = 0; {k} < n; {k}++) {{"), "}", |this| {
            this.scope.counters = vec![Counter { name: k.clone(), low: 0, margin: 0 }];
            let other = if this.chance(60) { format!(" - {}", this.atom()) } else { String::new() };
            this.probe(&format!("‹V(›{array}[{k}]‹)›{other}"));
        });
    }

    /// A quantified claim, after whose failure the run goes on.
    fn annotation(&mut self) {
        let is_plain = |text: &str| text.chars().all(|c| c.is_alphanumeric() || c == '$');
        let Some(array) = self.scope.arrays.iter().find(|it| is_plain(&it.text)).cloned() else {
            return;
        };
        let (cell, relation) = (format!("{}[k]", array.text), self.pick(&["<=", ">=", "!="]));
        let limit = self.pick(&["-1", "0", "3", "n", "k", "300"]);
        let (checked, exact) = (format!("{cell} {relation} {limit}"), "(__int128)");
        let is_universal = self.chance(75);
        self.line(if is_universal {
            format!(
                "«/*@ assert \\forall integer k; 0 <= k < n ==> {checked}; */»\
                 ‹for (int k = 0; k < n; k++) annotation({exact}{checked});›"
            )
        } else {
            format!(
                "«/*@ assert \\exists integer k; 0 <= k < n && {checked}; */»\
                 ‹{{ int k = 0; while (k < n && !({exact}{checked})) k++; annotation(k < n); }}›"
            )
        });
    }
}
