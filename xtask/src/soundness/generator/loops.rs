//! Loops, in the forms that C offers.

use super::expressions::hidden;
use super::{Counter, Generator, plus};

impl Generator {
    pub(super) fn any_loop(&mut self) {
        match self.rng.u32(..20) {
            0..7 => self.upwards(|this| this.statements(3)),
            7..10 => self.downwards(),
            10 | 11 => self.while_loop(),
            12 => self.goto_loop(),
            13 => self.inwards(),
            14..17 => self.pointer_walk(),
            17 => self.with_goto_out(),
            _ => self.annotated(),
        }
    }

    /// Writes a loop around `body`. `jumps` are those of `break` and `continue` that it may use.
    fn repeat(
        &mut self,
        [open, close]: [&str; 2],
        jumps: &[&str],
        body: impl FnOnce(&mut Generator),
    ) {
        self.nest(open, close, |this| {
            this.scope.loops += 1;
            this.scope.exits.retain(|exit| exit != "break;" && exit != "continue;");
            this.scope.exits.extend(jumps.iter().map(|jump| format!("{jump};")));
            body(this);
        });
    }

    fn for_loop(&mut self, head: &str, counter: Counter, body: impl FnOnce(&mut Generator)) {
        self.repeat([&format!("{head} {{"), "}"], &["break", "continue"], |this| {
            this.scope.counters.push(counter);
            body(this);
        });
    }

    fn counter(&mut self) -> Counter {
        let (low, margin) = self.pick(&[(0, 0), (0, 0), (0, 0), (1, 0), (0, 1)]);
        Counter { name: self.name("i"), low, margin }
    }

    fn upwards(&mut self, body: impl FnOnce(&mut Generator)) {
        let counter = self.counter();
        let (i, below) = (&counter.name, self.or_slip("<", "<="));
        let (mut first, mut end) = (counter.low.to_string(), plus("n", -counter.margin));
        // `n - 1` would wrap around for an unsigned counter if `n` is 0.
        let ty = if counter.margin == 0 { self.integer_type() } else { "int" };
        match self.scope.counters.last().cloned().filter(|_| self.chance(50)) {
            Some(outer) if counter.margin == 0 && self.chance(50) => end = outer.name,
            Some(outer) => first = plus(&outer.name, 1),
            None => {}
        }
        let step = if self.chance(12) { format!("{i} += 2") } else { format!("{i}++") };
        self.for_loop(
            &format!("for ({ty} {i} = {first}; {i} {below} {end}; {step})"),
            counter,
            body,
        );
    }

    fn downwards(&mut self) {
        let counter = self.counter();
        let (i, low, end) = (counter.name.clone(), counter.low, plus("n", -counter.margin));
        let wraps = self.slips();
        let head = match self.rng.bool() {
            _ if wraps => {
                format!("for ({} {i} = n - 1; {i} >= 0; {i}--)", self.pick(&["unsigned", "size_t"]))
            }
            true if counter.margin == 0 => format!("for (size_t {i} = n; {i}-- > {low};)"),
            _ => {
                format!("for (int {i} = {}; {i} >= {low}; {i}--)", plus(&end, self.or_slip(-1, 0)))
            }
        };
        self.for_loop(&head, counter, |this| {
            if wraps {
                // This ends the run, which the test never does.
                let (sum, array) = (this.scalar().text, this.array().text);
                this.line(format!("{sum} ^= {};", hidden(&format!("{array}[{i}]"))));
            }
            this.statements(2);
        });
    }

    /// The counter outlives the loop, and a second test may end it early.
    fn while_loop(&mut self) {
        let i = self.name("i");
        self.line(format!("int {i} = 0;"));
        let mut test = format!("{i} {} n", self.or_slip("<", "<="));
        let lines = if self.chance(30) {
            ["do {".to_owned(), format!("}} while ({test});")]
        } else {
            if self.chance(50) {
                let cell = hidden(&format!("{}[{i}]", self.array().text));
                let other = format!("{cell} != {}", self.constant());
                test = self.or_slip(format!("{test} && {other}"), format!("{other} && {test}"));
            }
            [format!("while ({test}) {{"), "}".to_owned()]
        };
        self.repeat([&lines[0], &lines[1]], &["break"], |this| this.counted_body(&i));
        self.add_scalar(i, "int");
    }

    fn goto_loop(&mut self) {
        let (i, label) = (self.name("i"), self.name("again"));
        self.line(format!("int {i} = 0;"));
        let open = format!("{label}: if ({i} {} n) {{", self.or_slip("<", "<="));
        self.repeat([&open, &format!("goto {label}; }}")], &[], |this| this.counted_body(&i));
    }

    fn counted_body(&mut self, i: &str) {
        self.scope.counters.push(Counter { name: i.to_owned(), low: 0, margin: 0 });
        self.statements(2);
        self.line(format!("{i}++;"));
    }

    fn inwards(&mut self) {
        let (i, j, last) = (self.name("i"), self.name("j"), self.or_slip("n - 1", "n"));
        let head = format!("for (int {i} = 0, {j} = {last}; {i} < {j}; {i}++, {j}--)");
        self.for_loop(&head, Counter { name: i, low: 0, margin: 1 }, |this| {
            this.scope.counters.push(Counter { name: j, low: 1, margin: 0 });
            this.statements(2);
        });
    }

    fn pointer_walk(&mut self) {
        let (p, ty, a) = (self.name("p"), self.cell_type, self.pointee().text);
        let base = self.name("base");
        self.line(format!("{ty} *{base} = {a};"));
        let below = if self.slips() { "<=" } else { self.pick(&["<", "!="]) };
        let (head, cell) = if self.chance(70) {
            (format!("{p} = {base}; {p} {below} {base} + n; {p}++"), format!("(*{p})"))
        } else {
            (
                format!("{p} = {base} + n; {p} > {base}; {p}--"),
                format!("{p}[{}]", self.or_slip(-1, 0)),
            )
        };
        self.repeat([&format!("for ({ty} *{head}) {{"), "}"], &["break", "continue"], |this| {
            let value = if this.chance(25) { format!("{p} - {base}") } else { this.value() };
            let line = match this.rng.bool() {
                true => format!("{cell} = {value};"),
                false => format!("{} += {};", this.scalar().text, hidden(&cell)),
            };
            this.line(line);
            this.add_scalar(cell, ty);
            if this.chance(50) {
                this.statement();
            }
        });
    }

    fn with_goto_out(&mut self) {
        let label = self.name("out");
        self.nest("{", &format!("}} {label}:;"), |this| {
            this.upwards(|this| {
                this.scope.exits.push(format!("goto {label};"));
                this.statements(2);
                let test = this.condition();
                this.line(format!("if ({test}) goto {label};"));
            });
            this.assignment();
        });
    }

    /// With an invariant that may be false, and that later proofs must then not use.
    fn annotated(&mut self) {
        let (i, sum) = (self.name("i"), self.name("c"));
        self.line(format!("int {sum} = 0;"));
        let bound = self.pick(&["0 <= I && I <= n", "0 <= C && C <= I", "C <= n"]);
        let claim = if self.slips() { self.pick(&["I < n", "C == I", "C < 2"]) } else { bound };
        let claim = claim.replace('I', &i).replace('C', &sum);
        let head = format!(
            "«/*@ loop invariant {claim}; */ »\
             for (int {i} = 0; ‹annotation({claim}), ›{i} < n; {i}++)"
        );
        self.for_loop(&head, Counter { name: i, low: 0, margin: 0 }, |this| {
            let test = this.condition();
            this.line(format!("if ({test}) {sum}++;"));
            this.statement();
        });
        self.add_scalar(sum, "int");
    }
}
