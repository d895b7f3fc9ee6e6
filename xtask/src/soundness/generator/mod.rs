//! Random programs over arrays of `n` or more cells, with few enough inputs to try them all.
//!
//! They are safe by construction, apart from overflow and from *slips*: the small mistakes, such as
//! a bound that is off by one, that some programs get. No verdict is expected here; the oracle
//! finds it. Every run ends, reads nothing uninitialised, and has one order of side effects. A bad
//! access misses its object narrowly or by gigabytes, so that the sanitizers see it.

mod claims;
mod expressions;
mod functions;
mod idioms;
mod loops;
mod memory;
mod statements;

use fastrand::Rng;

use super::source::Source;

/// An integer that may be read and assigned.
#[derive(Clone)]
struct Scalar {
    text: String,
    ty: &'static str,
}

#[derive(Clone)]
struct Array {
    text: String,
    ty: &'static str,
    /// It has `n + spare` cells or more.
    spare: i32,
    /// Whether it lies inside a larger object, where only direct indexing is sanitized.
    is_inner: bool,
}

/// A loop's counter, with `low <= counter < n - margin`.
#[derive(Clone)]
struct Counter {
    name: String,
    low: i32,
    margin: i32,
}

/// What a statement may use.
#[derive(Clone, Default)]
struct Scope {
    scalars: Vec<Scalar>,
    arrays: Vec<Array>,
    counters: Vec<Counter>,
    /// Statements that jump out of here.
    exits: Vec<String>,
    loops: u32,
    depth: usize,
    is_helper: bool,
}

struct Generator {
    rng: Rng,
    /// What stands before the function being written, and that function so far.
    above: String,
    text: String,
    scope: Scope,
    /// The largest `n`.
    longest: i32,
    /// The type that most arrays have, so that pointers can choose among them.
    cell_type: &'static str,
    /// In percent, for each place where one can be made.
    slip_chance: u32,
    /// By how much the number of inputs may still multiply.
    room: u32,
    names: u32,
    probes: u32,
}

pub(super) fn program(seed: u64) -> Source {
    let mut rng = Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let mut generator = Generator {
        above: String::new(),
        text: String::new(),
        scope: Scope::default(),
        longest: rng.i32(3..5),
        cell_type: "int",
        slip_chance: if rng.bool() { 0 } else { 8 },
        room: 600,
        names: 0,
        probes: 0,
        rng,
    };
    generator.cell_type = generator.integer_type();
    generator.entry_point();
    Source { seed, text: generator.above + &generator.text }
}

impl Generator {
    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn slips(&mut self) -> bool {
        self.chance(self.slip_chance)
    }

    fn or_slip<T>(&mut self, right: T, wrong: T) -> T {
        if self.slips() { wrong } else { right }
    }

    /// Whether there is room to multiply the number of inputs by this, which is then taken.
    fn affords(&mut self, factor: u32) -> bool {
        let is_affordable = factor <= self.room;
        self.room /= if is_affordable { factor } else { 1 };
        is_affordable
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend([&"  ".repeat(self.scope.depth), line.as_ref(), "\n"]);
    }

    /// Writes lines around a body with a scope of its own.
    fn nest(&mut self, open: impl AsRef<str>, close: &str, body: impl FnOnce(&mut Generator)) {
        self.line(open);
        let outer = self.scope.clone();
        self.scope.depth += 1;
        body(self);
        self.scope = outer;
        self.line(close);
    }

    fn integer_type(&mut self) -> &'static str {
        let others = [
            "unsigned",
            "unsigned",
            "unsigned char",
            "char",
            "short",
            "unsigned short",
            "long",
            "size_t",
        ];
        if self.chance(60) { "int" } else { self.pick(&others) }
    }

    fn scalar(&mut self) -> Scalar {
        self.pick(&self.scope.scalars.clone())
    }

    fn array(&mut self) -> Array {
        self.pick(&self.scope.arrays.clone())
    }

    /// An array of the common type, to which a pointer may point. There always is one.
    fn pointee(&mut self) -> Array {
        let fits = |array: &&Array| array.ty == self.cell_type && !array.is_inner;
        self.pick(&self.scope.arrays.iter().filter(fits).cloned().collect::<Vec<_>>())
    }

    fn add_scalar(&mut self, text: impl Into<String>, ty: &'static str) {
        self.scope.scalars.push(Scalar { text: text.into(), ty });
    }

    fn add_array(&mut self, text: impl Into<String>, ty: &'static str, spare: i32) {
        self.scope.arrays.push(Array { text: text.into(), ty, spare, is_inner: false });
    }
}

/// `base`, `base + 1` or `base - 2`.
fn plus(base: &str, offset: i32) -> String {
    match offset {
        0 => base.to_owned(),
        1.. => format!("{base} + {offset}"),
        _ => format!("{base} - {}", -offset),
    }
}
