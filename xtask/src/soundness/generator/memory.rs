//! Objects, pointers to them, and the library.

use super::expressions::hidden;
use super::{Array, Generator, plus};

impl Generator {
    /// Declares an array, gives each cell a value and, if it is on the heap, returns its name.
    pub(super) fn declare_array(
        &mut self,
        ty: &'static str,
        start: Option<String>,
    ) -> Option<String> {
        let (a, spare) = (self.name("a"), i32::from(self.chance(25)));
        let (length, most) = (plus("n", spare), self.longest + spare);
        let form = self.rng.u32(..if start.is_some() { 3 } else { 5 });
        self.line(match form {
            0 => format!("{ty} {a}[{length}];"),
            1 => format!("{ty} *{a} = malloc(({length}) * sizeof *{a});"),
            2 => format!("{ty} {a}[{most}] = {{0}};"),
            3 => format!("{ty} *{a} = calloc({length}, sizeof({ty}));"),
            _ => format!("{ty} {a}[{most}] = {{2, [2] = -1}};"),
        });
        if form < 3 {
            let start =
                start.unwrap_or_else(|| self.pick(&["0", "k", "n - k", "2 * k + 1", "7"]).into());
            self.line(format!("for (int k = 0; k < {length}; k++) {a}[k] = {start};"));
        }
        self.add_array(&a, ty, spare);
        matches!(form, 1 | 3).then_some(a)
    }

    /// A struct with an array inside, or an array of arrays or of structs.
    pub(super) fn declare_aggregate(&mut self) {
        let (name, ty, most) = (self.name("g"), self.integer_type(), self.longest);
        let inner = |text: String| Array { text, ty, spare: 0, is_inner: true };
        match self.rng.u32(..3) {
            0 => {
                self.line(format!("{ty} {name}[2][{most}] = {{{{1, 2}}, {{3}}}};"));
                self.scope.arrays.extend(["0", "n & 1"].map(|row| inner(format!("{name}[{row}]"))));
            }
            1 => {
                let fields = format!("int size; {ty} data[{most}];");
                let others = format!("{name}c = {name}, *{name}p = &{name}");
                self.line(format!("struct {{ {fields} }} {name} = {{1, {{4}}}}, {others};"));
                self.scope.arrays.extend([".", "p->"].map(|way| inner(format!("{name}{way}data"))));
                self.add_scalar(format!("{name}p->size"), "int");
                self.assignment();
                self.line(format!("{name}c = {name};"));
                self.scope.arrays.push(inner(format!("{name}c.data")));
            }
            _ => {
                self.line(format!("struct {{ {ty} x, y; }} {name}[{most}] = {{{{1, 2}}}};"));
                self.add_scalar(format!("{name}[0].y"), ty);
                self.add_scalar(format!("{name}[n - 1].x"), ty);
                self.assignment();
                self.line(format!("{name}[0] = {name}[n / 2];"));
            }
        }
    }

    /// Gives memory a second name.
    pub(super) fn alias(&mut self) {
        let (p, ty, a, b) = (self.name("q"), self.cell_type, self.pointee(), self.pointee());
        let spare = a.spare.min(b.spare);
        match self.rng.u32(..6) {
            0 => {
                let shift = self.or_slip(a.spare, a.spare + 1);
                self.line(format!("{ty} *{p} = {};", plus(&a.text, shift)));
                self.add_array(p, ty, 0);
            }
            1 => {
                let test = self.condition();
                self.line(format!("{ty} *{p} = ({test}) ? {} : {};", a.text, b.text));
                self.add_array(p, ty, spare);
            }
            2 => {
                self.line(format!("{ty} *{p}[2] = {{{}, {}}};", a.text, b.text));
                self.add_array(format!("{p}[n % 2]"), ty, spare);
            }
            3 if self.scope.loops == 0 => self.alternate(&a, &b),
            _ => {
                let (other, index, test) = (self.scalar(), self.index(&a), self.condition());
                let cell = format!("&{}[{index}]", a.text);
                // Taking the address of a cell that does not exist is no access.
                let target = if other.ty == ty && other.text.chars().all(char::is_alphanumeric) {
                    format!("({test}) ? &{} : {} + ({index})", other.text, a.text)
                } else if self.slip_chance == 0 {
                    cell
                } else {
                    format!("{} + ({index})", a.text)
                };
                self.line(format!("{ty} *{p} = {target};"));
                self.add_scalar(format!("(*{p})"), ty);
            }
        }
        self.assignment();
    }

    /// Two buffers that change places in each iteration.
    fn alternate(&mut self, a: &Array, b: &Array) {
        let ([from, to], ty) = ([self.name("from"), self.name("to")], self.cell_type);
        self.line(format!("{ty} *{from} = {}, *{to} = {};", a.text, b.text));
        self.nest("for (int k = 0; k < n; k++) {", "}", |this| {
            let read = hidden(&format!("{from}[{}]", this.pick(&["k", "0", "n - 1 - k"])));
            this.line(format!("{to}[k] = {read} + 1;"));
            this.line(format!("{ty} *held = {from}; {from} = {to}; {to} = held;"));
        });
        self.add_array(from, ty, a.spare.min(b.spare));
    }

    pub(super) fn library_call(&mut self) {
        let (ty, a, b) = (self.cell_type, self.pointee().text, self.pointee().text);
        let size = format!("{} * sizeof({ty})", self.or_slip("n", "(n + 1)"));
        let statement = match self.rng.u32(..5) {
            0 => format!("memset({a}, {}, {size});", self.pick(&[0, 0, 1, 255])),
            1 => format!("memmove({a}, {b}, {size});"),
            2 => format!("if (n > 1) memmove({a} + 1, {b}, {size} - sizeof({ty}));"),
            _ => return self.scratch_buffer(),
        };
        self.line(statement);
    }

    /// Memory that is used briefly, and by a slip after its end.
    fn scratch_buffer(&mut self) {
        let (p, ty, target) = (self.name("tmp"), self.cell_type, self.scalar().text);
        let (value, is_late) = (self.value(), self.slips());
        let (start, end) = if self.chance(60) {
            (format!("{ty} *{p} = malloc(2 * sizeof({ty}));"), format!("free({p});"))
        } else {
            (format!("{ty} *{p}; {{ {ty} cells[2]; {p} = cells;"), "}".to_owned())
        };
        let read = format!("{target} = {};", hidden(&format!("{p}[1]")));
        self.line(start);
        self.line(format!("{p}[1] = {value};"));
        for line in if is_late { [end, read] } else { [read, end] } {
            self.line(line);
        }
    }
}
