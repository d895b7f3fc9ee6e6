//! The C expressions that stand for the program's variables.

use itertools::Itertools;
use loopwise_ir::{LoopForm, LoopId, Name, Symbol, Term};

use super::Lowerer;
use super::memory::{Address, Key, NodeId, ObjectId, PathId, Shape, Target, spelling};
use crate::c::ast::{Loop, VariableId};
use crate::c::scope::{Meaning, ScopeId};
use crate::c::types::Kind;

/// How many pointers a name may follow.
const MAX_HOPS: usize = 3;

/// A way to write an instance of a node, with `[]` for each index that is left open.
#[derive(Clone)]
struct Path {
    text: String,
    /// The indices that the text fixes, or adds to.
    origin: Vec<Term>,
    hops: usize,
}

/// The name of a variable whose text has `[]` for each index.
pub(super) fn name(variable: Symbol, text: &str) -> Name {
    let pieces = text.split("[]").collect_vec();
    let part = |(position, piece): (usize, &&str)| {
        let (close, open) = (
            if position > 0 { "]" } else { "" },
            if position + 1 < pieces.len() { "[" } else { "" },
        );
        format!("{close}{piece}{open}")
    };
    let (parts, origin) =
        (pieces.iter().enumerate().map(part).collect(), vec![Term::int(0); variable.arity()]);
    Name { variable, parts, origin, base: None, declaration: None, is_opaque: false }
}

impl Lowerer<'_> {
    /// Names each variable as its declaration does.
    pub(super) fn name_variables(&mut self) {
        for id in self.memory.objects().filter(|id| !self.memory[*id].name.is_empty()) {
            for leaf in self.memory.leaves(self.memory[id].root) {
                let node = &self.memory[leaf];
                let named = match &node.shape {
                    Shape::Int(symbol) => {
                        Some(Name { is_opaque: node.ty.is_opaque(), ..name(*symbol, &node.name) })
                    }
                    Shape::Pointer(slot) => slot.offset().map(|offset| Name {
                        base: self.declared_base(leaf),
                        ..name(offset, &node.name)
                    }),
                    _ => None,
                };
                self.program.source.names.extend(named.map(|name| (name.variable, name)));
            }
        }
    }

    /// The array that a pointer always points into, unless it is null.
    fn sole_array(&self, leaf: NodeId) -> Option<NodeId> {
        let targets =
            self.memory[leaf].slot()?.targets().iter().filter(|target| target.has_offset());
        if let Target::Cell(node) = targets.exactly_one().ok()? { Some(*node) } else { None }
    }

    fn declared_base(&self, leaf: NodeId) -> Option<String> {
        let element = &self.memory[self.sole_array(leaf)?];
        let base = element
            .name
            .strip_suffix("[]")
            .filter(|base| !base.is_empty() && !base.contains("[]"))?;
        Some(if base == self.memory[leaf].name {
            format!("\\at({base}, Pre)")
        } else {
            base.to_owned()
        })
    }

    pub(super) fn describe_loop(&mut self, found: &Loop, id: LoopId) {
        if self.program.loops[id.index()].form == LoopForm::Internal {
            return;
        }
        let scope = self.names_in(found.scope);
        let info = &mut self.program.loops[id.index()];
        info.header = found.header;
        info.annotation = found.annotations.last().map(|annotation| annotation.syntax.span);
        info.constants = found
            .constants
            .iter()
            .map(|(span, value)| (*span, *value))
            .filter_map(|(span, value)| {
                let text = self
                    .job
                    .sources
                    .get(span.file.0 as usize)?
                    .text
                    .get(span.start as usize..span.end as usize)?;
                let is_word = text.chars().all(|c| c.is_alphanumeric() || c == '_')
                    && !text.starts_with(|c: char| c.is_ascii_digit());
                is_word.then(|| (text.to_owned(), value))
            })
            .unique()
            .collect();
        info.scope = scope;
    }

    /// How an annotation with this scope can write the variables.
    pub(super) fn names_in(&mut self, scope: ScopeId) -> Vec<Name> {
        let mut names = Vec::new();
        let mut moving = Vec::new();
        for (variable, id) in self.visible_variables(scope) {
            let declared = self.file.variable(variable);
            let path = Path { text: declared.name.to_string(), origin: Vec::new(), hops: 0 };
            let (root, start) = (self.memory[id].root, names.len());
            self.name_parts(root, path, &mut names);
            if let Some(path) = self.path_at_start(variable, id) {
                self.sole_array(root)
                    .into_iter()
                    .for_each(|node| self.name_parts(node, path.clone(), &mut names));
            }
            let declaration = self.file.declaration(&declared.ty, &declared.name);
            names[start..].iter_mut().for_each(|name| name.declaration = declaration.clone());
            moving.extend(
                self.memory[root]
                    .slot()
                    .and_then(|slot| slot.offset())
                    .map(|offset| (offset, root)),
            );
        }
        // Names that hold throughout the function come first.
        names.sort_by_key(|name| {
            (
                name.origin.iter().any(|index| !self.memory.is_constant(*index)),
                name.parts[0].starts_with('\\'),
            )
        });
        for (offset, leaf) in moving {
            let base = self.sole_array(leaf).and_then(|node| self.base_among(&names, node));
            names
                .iter_mut()
                .filter(|name| name.variable == offset)
                .for_each(|name| name.base = base.clone());
        }
        names
            .retain(|name| name.base.is_some() || name.is_opaque || !self.is_offset(name.variable));
        names
    }

    fn is_offset(&self, variable: Symbol) -> bool {
        variable.ty().is_none()
    }

    /// The text of a pointer to offset 0 of this array, from the names of its cells.
    fn base_among(&self, names: &[Name], element: NodeId) -> Option<String> {
        let cells = self.memory.symbols_under(element);
        let starts_at_zero =
            |name: &&Name| name.origin.iter().all(|index| index.as_int() == Some(0));
        let name =
            names.iter().filter(|name| cells.contains(&name.variable)).find(starts_at_zero)?;
        name.parts[0]
            .strip_suffix('[')
            .filter(|_| self.memory[element].rank == 1)
            .map(str::to_owned)
    }

    fn visible_variables(&self, scope: ScopeId) -> Vec<(VariableId, ObjectId)> {
        let scopes = &self.file.scopes;
        let locals = scopes.locals(scope).filter_map(|(_, meaning)| {
            if let Meaning::Variable(id) = meaning { Some(*id) } else { None }
        });
        let globals = self.memory.objects().filter_map(|id| {
            if let Key::Static(id) = self.memory[id].key { Some(id) } else { None }
        });
        let is_visible = |id: &VariableId| {
            let meaning = scopes.lookup(scope, &self.file.variable(*id).name);
            matches!(meaning, Some(Meaning::Variable(seen)) if seen == id)
        };
        let object = |id| {
            self.memory
                .find(&Key::Local(self.frame().path, id))
                .or(self.memory.find(&Key::Static(id)))
        };
        locals
            .chain(globals)
            .filter(is_visible)
            .sorted()
            .dedup()
            .filter_map(|id| Some((id, object(id)?)))
            .collect()
    }

    /// For a pointer parameter of the entry point that moves: its elements as it first saw them.
    fn path_at_start(&self, variable: VariableId, id: ObjectId) -> Option<Path> {
        let root = self.memory[id].root;
        let name = &self.file.variable(variable).name;
        let target = &self.memory[self.sole_array(root)?];
        let is_own = self.memory[target.object].key == Key::Pointee(variable, name.to_string());
        let moves = self.memory[root]
            .slot()?
            .offset()
            .is_some_and(|offset| !self.memory.is_constant(offset.into()));
        (self.frame().path == PathId::ENTRY && is_own && moves && target.indexed).then(|| Path {
            text: format!("\\at({name}, Pre)[]"),
            origin: vec![Term::int(0)],
            hops: MAX_HOPS,
        })
    }

    fn name_parts(&self, id: NodeId, path: Path, names: &mut Vec<Name>) {
        let node = &self.memory[id];
        let named = |symbol| Name {
            origin: path.origin.clone(),
            is_opaque: node.ty.is_opaque(),
            ..name(symbol, &path.text)
        };
        match &node.shape {
            Shape::Int(symbol) => names.push(named(*symbol)),
            Shape::Opaque => {}
            Shape::Array(element) => {
                let origin = [&path.origin[..], &[Term::int(0)]].concat();
                self.name_parts(
                    *element,
                    Path { text: spelling::element(&path.text), origin, ..path },
                    names,
                );
            }
            Shape::Record(members) => {
                let Kind::Record(record) = node.ty.kind() else { return };
                for (member, field) in members.iter().zip(&self.file.record(*record).fields) {
                    self.name_parts(
                        *member,
                        Path { text: spelling::member(&path.text, &field.name), ..path.clone() },
                        names,
                    );
                }
            }
            Shape::Pointer(slot) => {
                names.extend(slot.offset().map(named));
                if path.hops < MAX_HOPS && !path.text.contains("[]") {
                    let pointer = self.memory.decode(slot, &path.origin, &mut |symbol| symbol);
                    if let [(_, address)] = self.usable(&pointer).cases() {
                        self.name_pointee(address, id, &path, names);
                    }
                }
            }
        }
    }

    fn name_pointee(&self, address: &Address, pointer: NodeId, path: &Path, names: &mut Vec<Name>) {
        let Some((node, origin)) =
            self.memory.cell(address).filter(|_| matches!(address.target, Target::Cell(_)))
        else {
            return;
        };
        if self.memory[pointer].ty.pointee().is_some_and(|ty| ty.matches(&self.memory[node].ty)) {
            let text = if self.memory[node].indexed {
                spelling::element(&path.text)
            } else {
                format!("*{}", path.text)
            };
            self.name_parts(node, Path { text, origin, hops: path.hops + 1 }, names);
        }
    }
}
