//! Initialisers, with their designators and the braces that they leave out.

use tree_sitter::Node;

use super::{Builder, Result, children, parts};
use crate::c::ast::{Expr, ExprKind, Initializer, Step};
use crate::c::types::{Kind, Length, Type};

/// The most cells that one designator `[a ... b]` may name.
const MAX_RANGE: i128 = 4096;

/// The aggregates entered within one pair of braces, each with the position of its next part.
type Cursor = Vec<(Type, i128)>;

#[derive(Default)]
struct Entries {
    list: Vec<(Vec<Step>, Expr)>,
    /// Only after a designator can a part be given twice.
    may_repeat: bool,
}

impl Builder {
    /// With the number of elements that it gives, if it is for an array and can be read.
    pub(super) fn initializer(&mut self, node: Node, ty: &Type) -> (Initializer, Option<i128>) {
        let mut entries = Entries::default();
        match self.fill(node, ty, &[], &mut entries) {
            Ok(length) => (Initializer(entries.list), Some(length)),
            Err(cause) => (Initializer(vec![(Vec::new(), self.skipped(node, ty, cause))]), None),
        }
    }

    /// Initialises the whole part at `path` from `node`, and counts the elements given.
    fn fill(
        &mut self,
        node: Node,
        ty: &Type,
        path: &[Step],
        entries: &mut Entries,
    ) -> Result<i128> {
        if node.kind() != "initializer_list" {
            let value = self.expression(node)?;
            return self.give(value, ty, path, entries);
        }
        if entries.may_repeat {
            entries.list.retain(|(earlier, _)| !earlier.starts_with(path));
        }
        let items = children(node);
        let is_text =
            |item: Node| self.text(item).ends_with('"') && item.kind() == "number_literal";
        let holds_text = ty.element().is_some_and(|element| element.integer().is_some());
        match items[..] {
            [only] if holds_text && is_text(only) => self.fill(only, ty, path, entries),
            _ if matches!(ty.kind(), Kind::Unknown) && !items.is_empty() => {
                self.fail(node, "the type of this initialiser is not known")
            }
            [first, ..] if ty.is_scalar() => {
                self.nested(node, |b| b.fill(first, ty, path, entries))
            }
            _ => self.nested(node, |builder| builder.fill_parts(&items, ty, path, entries)),
        }
    }

    fn give(
        &mut self,
        value: Expr,
        ty: &Type,
        path: &[Step],
        entries: &mut Entries,
    ) -> Result<i128> {
        if let (ExprKind::Text(cells), Kind::Array(element, length)) = (&value.kind, ty.kind()) {
            let room = if let Length::Fixed(room) = length { *room } else { i128::MAX };
            if entries.may_repeat {
                entries.list.retain(|(earlier, _)| !earlier.starts_with(path));
            }
            for (index, cell) in (0..room).zip(cells.iter()) {
                let cell = self.expr(ExprKind::Int(*cell), Type::int(), value.span);
                let cell = self.convert(cell, element)?;
                entries.list.push(([path, &[Step::Index(index)]].concat(), cell));
            }
            return Ok(cells.len() as i128);
        }
        let value = self.load(value);
        entries.list.push((path.to_vec(), self.convert(value, ty)?));
        Ok(1)
    }

    fn fill_parts(
        &mut self,
        items: &[Node],
        ty: &Type,
        path: &[Step],
        entries: &mut Entries,
    ) -> Result<i128> {
        let mut cursor: Cursor = vec![(ty.clone(), 0)];
        let mut length = 0;
        for &item in items {
            let mut repeats = 1;
            let mut value = item;
            if item.kind() == "initializer_pair" {
                entries.may_repeat = true;
                (cursor, repeats) = self.designate(item, ty)?;
                value = self.part(item, "value")?;
            }
            for _ in 0..repeats {
                if self.settle(&mut cursor) {
                    length = length.max(cursor[0].1 + 1);
                    self.fill_next(value, &mut cursor, path, entries)?;
                    self.advance(&mut cursor);
                }
            }
        }
        Ok(length)
    }

    fn fill_next(
        &mut self,
        node: Node,
        cursor: &mut Cursor,
        path: &[Step],
        entries: &mut Entries,
    ) -> Result<()> {
        let value =
            if node.kind() == "initializer_list" { None } else { Some(self.expression(node)?) };
        loop {
            let Some(ty) = self.current(cursor) else {
                return self.fail(node, "this initialiser does not fit its type");
            };
            if value.as_ref().is_some_and(|value| !initialises_whole(value, &ty)) {
                cursor.push((ty, 0));
                continue;
            }
            let steps = cursor.iter().map(|(ty, position)| match ty.element() {
                Some(_) => Step::Index(*position),
                None => Step::Field(*position as usize),
            });
            let path: Vec<_> = path.iter().copied().chain(steps).collect();
            return match value {
                Some(value) => self.give(value, &ty, &path, entries).map(drop),
                None => self.fill(node, &ty, &path, entries).map(drop),
            };
        }
    }

    /// The cursor that the designators lead to, and how many cells they name.
    fn designate(&mut self, pair: Node, ty: &Type) -> Result<(Cursor, i128)> {
        let mut cursor = Cursor::new();
        let mut repeats = 1;
        for designator in parts(pair, "designator") {
            let outer = if cursor.is_empty() { Some(ty.clone()) } else { self.current(&cursor) };
            let Some(mut outer) = outer.filter(|_| repeats == 1) else { break };
            if designator.kind() == "field_designator" {
                let name = self.text(self.inner(designator)?);
                let missing =
                    || self.fail(designator, format!("the member `{name}` is not declared"));
                for position in self.file.member_path(&outer, &name).map_or_else(missing, Ok)? {
                    cursor.push((outer.clone(), position as i128));
                    outer = self.current(&cursor).unwrap_or(outer);
                }
            } else {
                let first = self.constant(self.inner(designator)?)?;
                if let Some(last) = designator.child_by_field_name("end") {
                    repeats = self.constant(last)? - first + 1;
                }
                cursor.push((outer, first));
            }
            if designator.next_sibling().is_some_and(|next| next.kind() == "=") {
                let fits = self.current(&cursor).is_some() && (1..=MAX_RANGE).contains(&repeats);
                if fits && (repeats == 1 || self.is_repeatable(self.part(pair, "value")?)) {
                    return Ok((cursor, repeats));
                }
            }
        }
        self.fail(pair, "this designator is not supported")
    }

    /// The type of the part that the cursor is at, unless its aggregate is full.
    fn current(&self, cursor: &Cursor) -> Option<Type> {
        let (ty, position) = cursor.last().filter(|(_, position)| *position >= 0)?;
        match ty.kind() {
            Kind::Array(_, Length::Fixed(length)) if position >= length => None,
            Kind::Array(element, _) => Some(element.clone()),
            _ => self.file.member_type(ty, usize::try_from(*position).ok()?),
        }
    }

    /// Leaves the aggregates that are full, and tells whether there is room left.
    fn settle(&self, cursor: &mut Cursor) -> bool {
        while self.current(cursor).is_none() && cursor.len() > 1 {
            cursor.pop();
            self.advance(cursor);
        }
        self.current(cursor).is_some()
    }

    fn advance(&self, cursor: &mut Cursor) {
        if let Some((ty, position)) = cursor.last_mut() {
            *position = match ty.kind() {
                Kind::Record(id) if self.file.record(*id).is_union => i128::from(u32::MAX),
                _ => *position + 1,
            };
        }
    }
}

/// Whether the value is for all of a part of this type, and not only for its first member.
fn initialises_whole(value: &Expr, ty: &Type) -> bool {
    match ty.kind() {
        Kind::Array(element, _) => {
            matches!(value.kind, ExprKind::Text(_)) && element.integer().is_some()
        }
        Kind::Record(_) => value.ty.matches(ty),
        _ => true,
    }
}
