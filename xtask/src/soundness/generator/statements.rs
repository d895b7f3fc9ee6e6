//! Assignments and branches.

use super::Generator;
use super::expressions::hidden;

impl Generator {
    pub(super) fn statements(&mut self, most: u32) {
        for _ in 0..self.rng.u32(1..=most) {
            self.statement();
        }
    }

    /// Mostly loops at the top of a function, and mostly assignments inside them.
    pub(super) fn statement(&mut self) {
        let (depth, loops) = (self.scope.depth, self.scope.loops);
        if depth < 4 && self.chance([50, 10, 0][loops as usize]) {
            return if loops == 0 && self.chance(35) { self.idiom() } else { self.any_loop() };
        }
        match self.rng.u32(..30) {
            0..4 if depth < 4 => self.branch(),
            4 if depth < 3 => self.switch(),
            5..7 if !self.scope.exits.is_empty() => self.early_exit(),
            7..10 if depth < 3 => self.alias(),
            10 | 11 if depth < 3 && !self.scope.is_helper => self.call(),
            12 if loops < 2 => self.library_call(),
            13 => self.claim(),
            14 => self.swap(),
            15 => self.declare_scalar(),
            _ => self.assignment(),
        }
    }

    pub(super) fn assignment(&mut self) {
        let place = if self.chance(55) { self.cell() } else { self.scalar().text };
        let statement = match self.rng.u32(..20) {
            0..11 => format!("{place} = {};", self.value()),
            11..17 => format!("{place} {}= {};", self.pick(&["+", "+", "-"]), self.value()),
            17 => format!(
                "{place} {};",
                self.pick(&["*= 2", "/= 2", "%= 3", "^= 5", ">>= 1", "|= 1"])
            ),
            _ => format!("({place}){};", self.pick(&["++", "--"])),
        };
        self.line(statement);
    }

    pub(super) fn declare_scalar(&mut self) {
        let (name, ty) = (self.name("s"), self.integer_type());
        let start = if self.chance(70) { self.constant() } else { self.value() };
        self.line(format!("{ty} {name} = {start};"));
        self.add_scalar(name, ty);
    }

    fn swap(&mut self) {
        let (held, array) = (self.name("t"), self.array());
        let [left, right] = [(); 2].map(|()| format!("{}[{}]", array.text, self.index(&array)));
        self.line(format!("{} {held} = {left};", array.ty));
        self.line(format!("{left} = {};", hidden(&right)));
        self.line(format!("{right} = {held};"));
    }

    fn branch(&mut self) {
        let test = format!("if ({}) {{", self.condition());
        self.nest(test, "}", |this| this.statements(2));
        if self.chance(40) {
            self.nest("else {", "}", Generator::statement);
        }
    }

    fn switch(&mut self) {
        let head = format!("switch ({}) {{", self.atom());
        let mut labels = ["case 0:", "case 1:", "case -1: case 2:", "default:"];
        self.rng.shuffle(&mut labels);
        self.nest(head, "}", |this| {
            for label in &labels[..3] {
                this.line(label);
                this.assignment();
                if this.chance(60) {
                    this.line("break;");
                }
            }
        });
    }

    fn early_exit(&mut self) {
        let (test, exit) = (self.condition(), self.pick(&self.scope.exits.clone()));
        self.line(format!("if ({test}) {exit}"));
    }
}
