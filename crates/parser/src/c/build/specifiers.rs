//! The types that declaration specifiers name: keywords, typedefs, records and enumerations.

use loopwise_ir::IntType;
use smol_str::SmolStr;
use tree_sitter::Node;

use super::{Builder, Result, children, parts};
use crate::c::layout::Member;
use crate::c::scope::{Meaning, tag_name};
use crate::c::tokens::{Attribute, is_modifier, is_type_word};
use crate::c::types::{Kind, Qualifiers, Record, RecordId, Type};

pub(super) struct Specifiers {
    pub(super) ty: Type,
    words: Vec<SmolStr>,
}

impl Specifiers {
    pub(super) fn has(&self, word: &str) -> bool {
        self.words.iter().any(|own| own == word)
    }
}

impl Builder {
    /// The specifiers of a declaration, a parameter, a field or a type name.
    pub(super) fn specifiers(&mut self, parent: Node) -> Result<Specifiers> {
        let node = self.part(parent, "type")?;
        let words = self.rendered.specifiers.get(&node.start_byte()).cloned().unwrap_or_default();
        let type_of = parent.named_child(0).filter(|first| first.kind() == "type_qualifier");
        let ty = match (node.kind(), type_of) {
            ("struct_specifier" | "union_specifier", _) => self.nested(node, |b| b.record(node))?,
            ("enum_specifier", _) => self.enumeration(node)?,
            ("primitive_type", Some(qualifier)) => self.type_of(qualifier)?,
            ("primitive_type", None) => self.named_type(&words),
            _ => return self.fail(node, "this type cannot be read"),
        };
        let has = |word| words.iter().any(|own| own == word);
        let qualifiers = Qualifiers { constant: has("const"), volatile: has("volatile") };
        Ok(Specifiers { ty: ty.qualified(qualifiers), words })
    }

    fn named_type(&self, words: &[SmolStr]) -> Type {
        let words: Vec<_> = words.iter().map(SmolStr::as_str).filter(|w| !is_modifier(w)).collect();
        match words[..] {
            [] => Type::int(),
            [name] if !is_type_word(name) => match self.lookup(name) {
                Some(Meaning::Type(ty)) => ty.clone(),
                None if name == "bool" => Kind::Bool.into(),
                _ => Kind::Unknown.into(),
            },
            _ => self.file.basic_type(&words).unwrap_or_else(|| Kind::Unknown.into()),
        }
    }

    fn type_of(&mut self, qualifier: Node) -> Result<Type> {
        let operand = self.inner(self.inner(qualifier)?)?;
        match operand.kind() {
            "type_descriptor" => self.nested(operand, |builder| builder.type_name(operand)),
            _ => Ok(self.unevaluated(operand)?.ty),
        }
    }

    fn record(&mut self, node: Node) -> Result<Type> {
        let tag = node.child_by_field_name("name").map(|name| tag_name(&self.text(name)));
        let body = node.child_by_field_name("body");
        let known = tag.as_ref().and_then(|tag| match body {
            Some(_) => self.lookup_here(tag),
            None => self.lookup(tag),
        });
        let id = match known {
            Some(Meaning::Type(ty)) if let Kind::Record(id) = ty.kind() => *id,
            _ => self.new_record(tag),
        };
        if let Some(body) = body {
            if self.file.record(id).is_defined {
                return self.fail(node, "this type is defined twice");
            }
            self.file.records[id.0 as usize] = self.record_body(node, body)?;
        }
        if let Some(name) = node.child_by_field_name("name") {
            self.file.records[id.0 as usize].name =
                Some(format!("{} {}", self.text(node), self.text(name)));
        }
        Ok(Kind::Record(id).into())
    }

    fn new_record(&mut self, tag: Option<SmolStr>) -> RecordId {
        let id = RecordId(self.file.records.len() as u32);
        self.file.records.push(Record::default());
        if let Some(tag) = tag {
            self.bind(tag, Meaning::Type(Kind::Record(id).into()));
        }
        id
    }

    fn record_body(&mut self, node: Node, body: Node) -> Result<Record> {
        let mut members = Vec::new();
        for field in children(body) {
            self.members(field, &mut members)?;
        }
        let (first, (open, close)) = (self.position(node), self.range(body).into_inner());
        let packed = self.tokens.has(Attribute::Packed, first + 1..=open)
            || self.tokens.has(Attribute::Packed, close + 1..=close + 1);
        let is_union = node.kind() == "union_specifier";
        let size = |record: &Record| record.layout.map(|layout| layout.size);
        let mut record = self.file.lay_out(&members, is_union, packed);
        // Where `#pragma pack` applies is not known, but it cannot change a record with no padding.
        let may_shrink =
            self.packs && size(&record) != size(&self.file.lay_out(&members, is_union, true));
        let padded = self.tokens.has(Attribute::Aligned, first + 1..=close + 1)
            || self.tokens.has(Attribute::Packed, open + 1..=close);
        if padded || may_shrink {
            record.layout = None;
        }
        Ok(record)
    }

    fn members(&mut self, field: Node, members: &mut Vec<Member>) -> Result<()> {
        let base = self.specifiers(field)?.ty;
        for declarator in parts(field, "declarator") {
            let declared = self.declarator(Some(declarator), base.clone())?;
            let width = declarator.next_named_sibling().filter(|n| n.kind() == "bitfield_clause");
            let bits = match width.map(|width| self.constant(self.inner(width)?)).transpose()? {
                Some(bits @ 0..=64) if bits > 0 || declared.name.is_empty() => Some(bits as u8),
                Some(_) => return self.fail(declarator, "this bit-field has an impossible width"),
                None => None,
            };
            let is_anonymous = self.part(field, "type")?.child_by_field_name("name").is_none()
                && self.part(field, "type")?.kind().ends_with("_specifier")
                && matches!(base.kind(), Kind::Record(_));
            if declared.name.is_empty() && bits.is_none() && !is_anonymous {
                continue;
            }
            let ty =
                if self.is_storable(&declared.ty) { declared.ty } else { Kind::Unknown.into() };
            members.push(Member { name: declared.name, ty, bits });
        }
        Ok(())
    }

    /// Whether a member can have this type. A record never holds itself.
    fn is_storable(&self, ty: &Type) -> bool {
        match ty.kind() {
            Kind::Array(element, _) => !ty.has_variable_length() && self.is_storable(element),
            Kind::Record(id) => self.file.record(*id).is_defined,
            _ => true,
        }
    }

    fn enumeration(&mut self, node: Node) -> Result<Type> {
        let tag = node.child_by_field_name("name").map(|name| tag_name(&self.text(name)));
        let Some(body) = node.child_by_field_name("body") else {
            return Ok(match tag.and_then(|tag| self.lookup(&tag)) {
                Some(Meaning::Type(ty)) => ty.clone(),
                _ => Kind::Unknown.into(),
            });
        };
        let (first, last) = self.range(node).into_inner();
        let least = if self.tokens.has(Attribute::Packed, first + 1..=last + 1) { 8 } else { 32 };
        let ty = match self.enumerators(body) {
            Some((low, high)) => holding(low, high, least).into(),
            None => Type::from(Kind::Unknown),
        };
        if let Some(tag) = tag {
            self.bind(tag, Meaning::Type(ty.clone()));
        }
        Ok(ty)
    }

    /// Declares the constants whose values are known, and gives their range if all are.
    fn enumerators(&mut self, body: Node) -> Option<(i128, i128)> {
        let mut next = Some(0);
        let mut range = Some((0, 0));
        for enumerator in children(body) {
            if let Some(value) = enumerator.child_by_field_name("value") {
                next = self.constant(value).ok();
            }
            range = range.zip(next).map(|((low, high), value)| (value.min(low), value.max(high)));
            if let Some(value) = next {
                let fits = IntType::INT.wrap(value) == value;
                let ty = if fits { IntType::INT } else { holding(value, value, 32) };
                self.bind(self.text(enumerator), Meaning::Constant(ty.wrap(value), ty));
            }
            next = next.map(|value| value + 1);
        }
        range
    }
}

/// gcc's choice of type for an enumeration with these values.
fn holding(low: i128, high: i128, least: u8) -> IntType {
    let ty = |bits| IntType { bits, signed: low < 0 };
    let fits = |ty: &IntType| ty.bits >= least && ty.lowest() <= low && high <= ty.highest();
    [8, 16, 32].map(ty).into_iter().find(fits).unwrap_or(ty(64))
}
