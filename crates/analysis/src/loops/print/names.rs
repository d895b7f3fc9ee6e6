//! Variables, cells and pointers by their names in the source.

use itertools::Itertools;
use loopwise_ir::{Name, Role, Symbol, Term};

use super::{Level, Printer, Text};
use crate::loops::ranges::Range;
use crate::loops::site::UNNAMED;
use crate::loops::text::root;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Label {
    Pre,
    LoopEntry,
}

impl Label {
    fn around(self, text: &str) -> Text {
        Text::atom(format!("\\at({text}, {self:?})"))
    }
}

/// A C variable through which cells are reached.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Root {
    /// As a parameter: `int *a`.
    pub(super) declaration: Option<String>,
    pub(super) name: String,
    /// The state in which a pointer that moves is taken, if not the current one.
    label: Option<Label>,
}

impl Root {
    /// As written where `state` is the current one.
    pub(super) fn text(&self, state: Option<Label>) -> String {
        let label = self.label.filter(|label| Some(*label) != state);
        label.map_or_else(|| self.name.clone(), |label| label.around(&self.name).0)
    }
}

/// One way to write the cells of an array.
#[derive(Clone)]
struct Spelling {
    parts: Vec<String>,
    origin: Vec<Term>,
    root: Root,
}

impl Spelling {
    fn of(name: &Name) -> Spelling {
        let (word, mut parts) = (root(&name.parts[0]).to_owned(), name.parts.clone());
        parts[0] = parts[0].replacen(&Label::Pre.around(&word).0, &word, 1);
        let label = (parts != name.parts).then_some(Label::Pre);
        let mut origin = name.origin.clone();
        origin.resize(name.variable.arity(), Term::int(0));
        Spelling {
            parts,
            origin,
            root: Root { declaration: name.declaration.clone(), name: word, label },
        }
    }

    /// The indices to write for a cell, if the name reaches it.
    fn offsets(&self, index: &[Term]) -> Option<Vec<Term>> {
        let skipped = index.len().checked_sub(self.parts.len() - 1)?;
        let mut offsets = index.iter().zip(&self.origin).map(|(index, origin)| *index - *origin);
        let is_reached = offsets.by_ref().take(skipped).all(|offset| offset.as_int() == Some(0));
        is_reached.then(|| offsets.collect())
    }
}

impl<'a> Printer<'a> {
    fn names_of(&self, variable: Symbol) -> impl Iterator<Item = &'a Name> + use<'a> {
        self.names.iter().filter(move |name| name.variable == variable)
    }

    /// The variable of which the symbol is a value, and when it had it if not now.
    pub(super) fn state_of(&self, symbol: Symbol) -> Option<(Symbol, Option<Label>)> {
        match symbol.role() {
            Role::Variable => Some((symbol, None)),
            Role::AtEntry(id) if id == self.site?.id() => {
                Some((symbol.original(), Some(Label::LoopEntry)))
            }
            Role::Input => Some((self.site?.parameter(symbol)?, Some(Label::Pre))),
            _ => None,
        }
    }

    /// Whether the symbol's plain name denotes it in the state of this label.
    pub(super) fn is_visible(&self, symbol: Symbol, label: Option<Label>) -> bool {
        match (self.state_of(symbol), label, self.site) {
            (Some((_, own)), ..) if own == label => true,
            (Some((variable, None)), Some(Label::Pre), Some(site)) => {
                site.is_unchanged_parameter(variable)
            }
            (Some((variable, None)), Some(Label::LoopEntry), _) => !self.varies(variable.into()),
            _ => false,
        }
    }

    /// The name of an integer, or of the pointer whose offset it is.
    fn variable(&self, symbol: Symbol) -> Option<Text> {
        let (variable, label) = self.state_of(symbol).filter(|_| self.roots.is_none())?;
        let name = self.names_of(variable).min_by_key(|name| name.parts[0].len())?;
        match self.is_visible(symbol, self.label) {
            true => Some(prefixed(name.parts[0].clone())),
            false => Some(label?.around(&name.parts[0])),
        }
    }

    pub(super) fn scalar(&mut self, symbol: Symbol) -> Option<Text> {
        if let Some((_, name)) = self.bound.iter().rfind(|(variable, _)| *variable == symbol) {
            return Some(Text::atom(name));
        }
        let name = self.variable(symbol)?;
        Some(match self.base(symbol.into()) {
            Some(base) => Text(format!("{} - {}", name.0, spelt_base(base)?), Level::Sum),
            None => name,
        })
    }

    /// The pointer from which the term counts, if it is a pointer's offset.
    pub(super) fn base(&self, term: Term) -> Option<&'a str> {
        let symbol = term.as_symbol().filter(|_| self.binding(term).is_none())?;
        self.names_of(self.state_of(symbol)?.0).find_map(|name| name.base.as_deref())
    }

    /// The pointer whose offset the term is.
    pub(super) fn pointer(&self, offset: Term) -> Option<Text> {
        self.variable(offset.as_symbol()?)
    }

    pub(super) fn cell(&mut self, array: Symbol, index: &[Term]) -> Option<Text> {
        let (variable, label) = self.state_of(array)?;
        if self.is_visible(array, self.label) {
            return self.plain_cell(variable, index);
        }
        let label = label?;
        if let Some(cell) = self.labelled_cell(label, variable, index) {
            return Some(cell);
        }
        // `\at` reads the index in the old state too, so a current one gets a logical name first.
        let origin = self.origins(array).into_iter().next()?;
        let offsets = index.iter().zip(&origin).map(|(index, origin)| self.print(*index - *origin));
        let offsets = offsets.collect::<Option<Vec<_>>>()?;
        let variables = index.iter().map(|_| Symbol::fresh("k")).collect_vec();
        let index = variables.iter().zip(origin).map(|(k, origin)| origin + *k).collect_vec();
        self.with_bound(&variables, |printer, names| {
            let cell = printer.labelled_cell(label, variable, &index)?.0;
            let lets = names.iter().zip(offsets).map(|(name, it)| format!("\\let {name} = {it}; "));
            Some(Text(lets.chain([cell]).collect(), Level::Binder))
        })
    }

    fn labelled_cell(&mut self, label: Label, array: Symbol, index: &[Term]) -> Option<Text> {
        let outer = self.label.replace(label);
        let cell = self.plain_cell(array, index);
        self.label = outer;
        Some(label.around(&cell?.0))
    }

    fn plain_cell(&mut self, array: Symbol, index: &[Term]) -> Option<Text> {
        let spelt = self.spellings(array).into_iter().filter_map(|spelling| {
            let offsets = spelling.offsets(index)?.into_iter().map(|offset| self.print(offset));
            let offsets = offsets.collect::<Option<Vec<_>>>()?;
            let text = match (&spelling.parts[..], &offsets[..]) {
                ([open, close], [zero]) if zero == "0" && close == "]" && self.moves(&spelling) => {
                    format!("*{}", open.trim_end_matches('['))
                }
                _ => self.spell(&spelling, &offsets),
            };
            Some((text, spelling.root))
        });
        let (text, root) = spelt.min_by_key(|(text, _)| text.len())?;
        if let Some(roots) = self.roots.as_mut().filter(|roots| !roots.contains(&root)) {
            roots.push(root);
        }
        Some(prefixed(text))
    }

    /// A box of cells, as in `a[0 .. n - 1]`.
    pub(in crate::loops) fn location(&mut self, array: Symbol, ranges: &[Range]) -> Option<String> {
        let texts = self.fixed_spellings(array).into_iter().filter_map(|spelling| {
            let skipped = ranges.len().checked_sub(spelling.parts.len() - 1)?;
            let mut sides = ranges.iter().zip(spelling.origin.iter().copied());
            let is_at = |(range, at): (&Range, Term)| [range.low, range.high] == [Some(at); 2];
            sides.by_ref().take(skipped).all(is_at).then_some(())?;
            let sides: Option<Vec<_>> = sides.map(|(range, at)| self.range(*range, at)).collect();
            Some(self.spell(&spelling, &sides?))
        });
        texts.min_by_key(String::len)
    }

    pub(in crate::loops) fn range(&mut self, range: Range, origin: Term) -> Option<String> {
        let mut end = |end: Option<Term>| match end {
            Some(end) => self.operand(end - origin, Level::Sum),
            None => Some(String::new()),
        };
        let (low, high) = (end(range.low)?, end(range.high)?);
        let is_single = range.is_bounded() && low == high;
        Some(if is_single { low } else { format!("{low} .. {high}").trim().to_owned() })
    }

    /// The cells that the array's names count from.
    pub(in crate::loops) fn origins(&self, array: Symbol) -> Vec<Vec<Term>> {
        let spellings = self.state_of(array).map(|(variable, _)| self.fixed_spellings(variable));
        spellings.into_iter().flatten().map(|spelling| spelling.origin).collect()
    }

    fn moves(&self, spelling: &Spelling) -> bool {
        spelling.origin.iter().any(|origin| self.varies(*origin))
    }

    fn fixed_spellings(&self, array: Symbol) -> Vec<Spelling> {
        self.spellings(array).into_iter().filter(|spelling| !self.moves(spelling)).collect()
    }

    /// Each name of the array, and for a pointer that moves, also its value at the loop's entry.
    fn spellings(&self, array: Symbol) -> Vec<Spelling> {
        let spellings = self.names_of(array).map(Spelling::of);
        let Some(site) = self.site else { return spellings.collect() };
        let mut found = Vec::new();
        for mut spelling in spellings {
            let now = spelling.origin.iter().map(|index| site.localise(*index)).collect_vec();
            spelling.origin = spelling.origin.iter().map(|index| site.at_entry(*index)).collect();
            if now != spelling.origin {
                let is_current = self.label.is_none() && self.roots.is_none();
                found.extend(is_current.then(|| Spelling { origin: now, ..spelling.clone() }));
                spelling.root.label = Some(Label::LoopEntry);
            }
            if self.label != Some(Label::Pre) || site.starts_as(array, &spelling.root.name) {
                found.push(spelling);
            }
        }
        found
    }

    /// The name with these indices. A logic function has a parameter for its root.
    fn spell(&self, spelling: &Spelling, indices: &[String]) -> String {
        let text = spelling.parts.iter().interleave(indices).join("");
        match self.roots {
            Some(_) => text,
            None => text.replacen(&spelling.root.name, &spelling.root.text(self.label), 1),
        }
    }
}

fn prefixed(text: String) -> Text {
    let level = if text.starts_with('*') { Level::Unary } else { Level::Atom };
    Text(text, level)
}

pub(super) fn spelt_base(base: &str) -> Option<&str> {
    Some(base).filter(|base| !base.starts_with(UNNAMED))
}
