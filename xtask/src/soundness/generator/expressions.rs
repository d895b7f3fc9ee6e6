//! Expressions, which have no side effects.

use super::{Array, Generator, plus};

const EDGES: [&str; 10] =
    ["127", "200", "255", "256", "32767", "65535", "2147483647", "4294967295u", "1u", "3L"];

/// Keeps gcc from folding the value into what surrounds it.
pub(super) fn hidden(value: &str) -> String {
    format!("‹V(›{value}‹)›")
}

impl Generator {
    pub(super) fn index(&mut self, array: &Array) -> String {
        let slip = if self.slips() { self.pick(&[-1, 1]) } else { 0 };
        if self.scope.counters.is_empty() || self.chance(12) {
            return match self.rng.u32(..5) {
                0 => self.rng.i32(0..=array.spare).saturating_add(slip).to_string(),
                1 => plus("n / 2", slip),
                2 => format!("{}{} % n", self.or_slip("(unsigned)", ""), self.variable()),
                _ => plus("n", array.spare - 1 + slip),
            };
        }
        let counter = self.pick(&self.scope.counters.clone());
        match self.rng.u32(..12) {
            0 | 1 => format!("{} - {}", plus("n", slip - 1), counter.name),
            2 => format!("({} + 1) % n", counter.name),
            _ => {
                let offset = self.rng.i32(-counter.low..=counter.margin + array.spare);
                plus(&counter.name, offset + slip)
            }
        }
    }

    /// A cell, as a place.
    pub(super) fn cell(&mut self) -> String {
        let array = self.array();
        let index = self.index(&array);
        if !array.is_inner && self.chance(8) {
            format!("*({} + ({index}))", array.text)
        } else {
            format!("{}[{index}]", array.text)
        }
    }

    pub(super) fn constant(&mut self) -> String {
        if self.chance(8) { self.pick(&EDGES).to_owned() } else { self.rng.i32(-2..6).to_string() }
    }

    fn variable(&mut self) -> String {
        hidden(&self.scalar().text)
    }

    pub(super) fn atom(&mut self) -> String {
        match self.rng.u32(..10) {
            0..4 => hidden(&self.cell()),
            4 | 5 if !self.scope.counters.is_empty() => {
                self.pick(&self.scope.counters.clone()).name
            }
            4..8 => self.variable(),
            8 => "n".to_owned(),
            _ => hidden(&self.constant()),
        }
    }

    pub(super) fn value(&mut self) -> String {
        let depth = self.pick(&[0, 1, 1, 1, 2]);
        self.expression(depth)
    }

    fn operand(&mut self, depth: u32) -> String {
        if depth == 0 || self.chance(40) {
            self.atom()
        } else {
            format!("({})", self.expression(depth))
        }
    }

    fn expression(&mut self, depth: u32) -> String {
        let Some(below) = depth.checked_sub(1) else { return self.atom() };
        let left = self.operand(below);
        hidden(&match self.rng.u32(..40) {
            0..10 => format!("{left} + {}", self.operand(below)),
            10..16 => format!("{left} - {}", self.operand(below)),
            16..21 => format!("{left} + {}", self.constant()),
            21..24 => format!("{left} * {}", self.constant()),
            24 => format!("{left} * {}", self.atom()),
            25..28 => format!("{left} {} {}", self.pick(&["/", "%"]), self.divisor()),
            28 | 29 => format!("{left} {} {}", self.pick(&["&", "|", "^"]), self.constant()),
            30 => format!("{left} {} {}", self.pick(&["&", "|", "^"]), self.atom()),
            31 => {
                format!("{left} {} {}", self.pick(&["<<", ">>"]), self.pick(&["1", "3", "31", "n"]))
            }
            32..35 => format!("({}){left}", self.integer_type()),
            35 | 36 => format!("{}({left})", self.pick(&["-", "~", "!", "(_Bool)"])),
            37 => self.comparison(),
            _ => format!("{} ? {left} : {}", self.comparison(), self.operand(below)),
        })
    }

    fn divisor(&mut self) -> String {
        if self.slips() {
            self.atom()
        } else {
            self.pick(&["2", "2", "3", "-2", "4u", "n"]).to_owned()
        }
    }

    fn comparison(&mut self) -> String {
        let depth = u32::from(self.chance(25));
        let right = if self.chance(50) { self.constant() } else { self.atom() };
        format!(
            "{} {} {right}",
            self.operand(depth),
            self.pick(&["<", "<=", ">", ">=", "==", "!="])
        )
    }

    pub(super) fn condition(&mut self) -> String {
        match self.rng.u32(..12) {
            0 | 1 => {
                format!("{} {} {}", self.comparison(), self.pick(&["&&", "||"]), self.comparison())
            }
            2 => self.guarded_read(),
            3 => self.atom(),
            4 if self.scope.loops <= 1 && !self.scope.is_helper => {
                let outcomes = if self.scope.loops == 0 { 2 } else { 1 << self.longest };
                if self.affords(outcomes) { "choose(0, 1)".to_owned() } else { self.comparison() }
            }
            _ => self.comparison(),
        }
    }

    /// A read that only the tests before it keep in bounds.
    fn guarded_read(&mut self) -> String {
        let (index, array, below) = (self.variable(), self.array().text, self.or_slip("<", "<="));
        let read = hidden(&format!("{array}[{index}]"));
        format!("{index} >= 0 && {index} {below} n && {read} > 0")
    }
}
