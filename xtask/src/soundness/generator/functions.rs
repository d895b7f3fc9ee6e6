//! The entry point with its inputs, and the functions that it calls.

use super::expressions::hidden;
use super::{Generator, Scope};

const PRELUDE: &str = "«#include <assert.h>
#include <stdlib.h>
#include <string.h>
int __VERIFIER_nondet_int(void);
void __VERIFIER_assume(int);
static int choose(int low, int high) {
  int value = __VERIFIER_nondet_int();
  __VERIFIER_assume(low <= value && value <= high);
  return value;
}
»";

impl Generator {
    pub(super) fn entry_point(&mut self) {
        self.above = PRELUDE.to_owned();
        self.scope.depth = 1;
        self.scope.exits.push("return« 0»;".to_owned());
        let mut blocks = Vec::new();
        if self.chance(65) {
            blocks.extend(self.main_with_inputs());
        } else {
            self.function_with_contract();
        }
        self.declare_scalar();
        let ty = if self.chance(70) { self.cell_type } else { self.integer_type() };
        blocks.extend(self.declare_array(ty, None));
        if self.chance(20) {
            self.declare_aggregate();
        }
        let most = self.pick(&[1, 2, 2, 4]);
        self.statements(most);
        self.claim();
        for block in blocks {
            self.line(format!("free({block});"));
        }
        self.text += "  return« 0»;\n}\n";
    }

    /// The least and the greatest `n`, and two or three neighbouring values for the cells.
    fn input_ranges(&mut self) -> ((i32, i32), (i32, i32)) {
        let values: i32 = if self.longest > 3 { 2 } else { 3 };
        self.affords(2 * values.pow(self.longest as u32) as u32);
        let is_signed = matches!(self.cell_type, "int" | "char" | "short" | "long");
        let low = self.pick(&[0, 0, 1, 125, if is_signed { -1 } else { 0 }]);
        ((self.or_slip(1, 0), self.longest), (low, low + values - 1))
    }

    fn main_with_inputs(&mut self) -> Option<String> {
        let ((fewest, most), (low, high)) = self.input_ranges();
        self.text += "«int main»‹void run$›(void) {\n";
        if self.chance(25) {
            let ty = self.cell_type;
            self.above += &format!("{ty} table$[{most}], sum$ = 3;\n");
            self.text += "‹memset(table$, 0, sizeof table$); sum$ = 3;›";
            self.add_array("table$", ty, 0);
            self.add_scalar("sum$", ty);
        }
        self.line(format!("int n = choose({fewest}, {most});"));
        let (ty, first) = (self.integer_type(), self.pick(&[-1, -1, 0, 0, 126, 254, i32::MAX - 2]));
        self.affords(3);
        self.line(format!("{ty} x = choose({first}, {});", first + 2));
        self.add_scalar("x", ty);
        self.declare_array(self.cell_type, Some(format!("choose({low}, {high})")))
    }

    fn function_with_contract(&mut self) {
        let (((fewest, most), (low, high)), ty) = (self.input_ranges(), self.cell_type);
        self.affords(3);
        self.text += &format!(
            "«/*@ requires {fewest} <= n <= {most} && -1 <= x <= 1;
    requires \\valid(a + (0 .. n - 1));
    requires \\forall integer k; 0 <= k < n ==> {low} <= a[k] <= {high}; */
int f({ty} *a, int n, int x) {{»‹void run$(void) {{ \
             int n = choose({fewest}, {most}), x = choose(-1, 1); {ty} *a = malloc(n * sizeof *a); \
             for (int k = 0; k < n; k++) a[k] = choose({low}, {high});›\n"
        );
        self.add_scalar("x", "int");
        self.add_array("a", ty, 0);
    }

    /// Calls a new function, once or twice, on arrays that may be the same.
    pub(super) fn call(&mut self) {
        let name = self.name("helper") + "$";
        if self.chance(12) {
            self.recursive_helper(&name)
        } else {
            self.helper(&name)
        }
        for _ in 0..self.rng.u32(1..3) {
            let (result, ty) = (self.name("r"), self.integer_type());
            let (u, v, w) = (self.pointee().text, self.pointee().text, self.atom());
            self.line(format!("{ty} {result} = {name}({u}, {v}, n, {w});"));
            self.add_scalar(result, ty);
        }
    }

    fn signature(&mut self, name: &str, scalar: &str) -> String {
        let (result, ty) = (self.integer_type(), self.cell_type);
        format!("static {result} {name}({ty} *u, {ty} *v, int n, {scalar} w) {{")
    }

    fn helper(&mut self, name: &str) {
        let (ty, scalar) = (self.cell_type, self.integer_type());
        let mut scope = Scope { is_helper: true, loops: self.scope.loops, ..Scope::default() };
        scope.arrays.extend(self.scope.arrays.iter().filter(|it| it.text.ends_with('$')).cloned());
        scope
            .scalars
            .extend(self.scope.scalars.iter().filter(|it| it.text.ends_with('$')).cloned());
        let caller = (std::mem::replace(&mut self.scope, scope), std::mem::take(&mut self.text));
        let signature = self.signature(name, scalar);
        self.nest(signature, "}", |this| {
            this.add_array("u", ty, 0);
            this.add_array("v", ty, 0);
            this.add_scalar("w", scalar);
            this.scope.exits.push("return w;".to_owned());
            this.statements(2);
            let result = this.value();
            this.line(format!("return {result};"));
        });
        self.above += &self.text;
        (self.scope, self.text) = caller;
    }

    fn recursive_helper(&mut self, name: &str) {
        let (signature, last) = (self.signature(name, "int"), self.or_slip("<= 0", "< 0"));
        let read = hidden("u[0]");
        self.above += &format!(
            "{signature}\n  if (n {last}) return w;\n  v[n - 1] = {read};\n  \
             return {name}(u + 1, v, n - 1, w + 1);\n}}\n"
        );
    }
}
