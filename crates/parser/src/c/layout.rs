//! Sizes, alignments and offsets, as gcc lays types out on x86.

use loopwise_ir::IntType;
use smol_str::SmolStr;

use super::File;
use super::types::{Field, Kind, Layout, Length, Record, Type};
use crate::DataModel;

/// A member as it is declared.
pub(super) struct Member {
    pub(super) name: SmolStr,
    pub(super) ty: Type,
    pub(super) bits: Option<u8>,
}

impl File {
    /// The size of a pointer and of a `long`.
    pub(crate) fn word(&self) -> i128 {
        match self.data_model {
            DataModel::Lp64 => 8,
            DataModel::Ilp32 => 4,
        }
    }

    /// `size_t`.
    pub(crate) fn size_type(&self) -> IntType {
        IntType { bits: 8 * self.word() as u8, signed: false }
    }

    /// `ptrdiff_t`.
    pub(crate) fn difference_type(&self) -> IntType {
        IntType { signed: true, ..self.size_type() }
    }

    pub(crate) fn long_double_size(&self) -> u8 {
        if self.word() == 8 { 16 } else { 12 }
    }

    /// The type that keywords such as `unsigned long` name, if it is modelled.
    pub(crate) fn basic_type(&self, words: &[&str]) -> Option<Type> {
        let has = |word| words.contains(&word);
        let longs = words.iter().filter(|word| **word == "long").count();
        let others =
            words.iter().filter(|w| !matches!(**w, "int" | "long" | "signed" | "unsigned"));
        let integer = |bits| Kind::Int(IntType { bits, signed: !has("unsigned") });
        let kind = match others.copied().collect::<Vec<_>>()[..] {
            [] => integer([32, self.size_type().bits, 64][longs.min(2)]),
            ["char"] => integer(8),
            ["short"] => integer(16),
            ["void"] => Kind::Void,
            ["_Bool"] => Kind::Bool,
            ["float"] => Kind::Float(4),
            ["double"] => Kind::Float(if longs == 0 { 8 } else { self.long_double_size() }),
            _ => return None,
        };
        Some(kind.into())
    }

    /// `None` if the size is not a known constant.
    pub(crate) fn size_of(&self, ty: &Type) -> Option<i128> {
        self.layout(ty).map(|layout| layout.size)
    }

    pub(super) fn layout(&self, ty: &Type) -> Option<Layout> {
        let widest = if self.word() == 8 { 16 } else { 4 };
        let scalar = |size: i128| Some(Layout { size, alignment: size.min(widest) });
        match ty.kind() {
            Kind::Void | Kind::Bool | Kind::Function(_) => scalar(1),
            Kind::Int(ty) => scalar(ty.bits.div_ceil(8).next_power_of_two().into()),
            Kind::Float(size) => scalar((*size).into()),
            Kind::Pointer(_) => scalar(self.word()),
            Kind::Array(element, Length::Fixed(length)) => {
                let element = self.layout(element)?;
                let size = element.size.checked_mul(*length).filter(|size| *size < 1 << 64)?;
                Some(Layout { size, ..element })
            }
            Kind::Record(id) => self.record(*id).layout,
            Kind::Array(..) | Kind::Unknown => None,
        }
    }

    pub(super) fn lay_out(&self, members: &[Member], is_union: bool, packed: bool) -> Record {
        let (mut next_bit, mut end_bit, mut alignment) = (0, 0, 1);
        let mut known = true;
        let mut fields = Vec::new();
        for &Member { ref name, ref ty, bits } in members {
            let layout = self.member_layout(ty);
            known &= layout.is_some();
            let layout = layout.unwrap_or(Layout { size: 0, alignment: 1 });
            let start = first_bit(if is_union { 0 } else { next_bit }, layout, bits, packed);
            next_bit = start + bits.map_or(8 * layout.size, i128::from);
            end_bit = next_bit.max(end_bit);
            if bits.is_some() && name.is_empty() {
                continue;
            }
            if !packed {
                alignment = layout.alignment.max(alignment);
            }
            let ty = match (bits, ty.kind()) {
                (Some(bits), Kind::Int(declared)) => {
                    Type::from(IntType { bits, ..*declared }).qualified(ty.qualifiers)
                }
                _ => ty.clone(),
            };
            fields.push(Field { name: name.clone(), ty, offset: start / 8 });
        }
        let layout = Layout { size: round_up(end_bit, 8 * alignment) / 8, alignment };
        let holds_pointers = members.iter().any(|member| self.holds_pointers(&member.ty));
        Record {
            name: None,
            holds_pointers,
            is_union,
            is_defined: true,
            fields,
            layout: known.then_some(layout),
        }
    }

    fn member_layout(&self, ty: &Type) -> Option<Layout> {
        match ty.kind() {
            Kind::Array(element, Length::Unspecified) => {
                Some(Layout { size: 0, ..self.layout(element)? })
            }
            _ => self.layout(ty),
        }
    }
}

/// Where a member starts, if `free` is the first bit that is not taken.
fn first_bit(free: i128, layout: Layout, bits: Option<u8>, packed: bool) -> i128 {
    let unit = 8 * layout.alignment;
    match bits.map(i128::from) {
        Some(0) => round_up(free, unit),
        Some(bits) if packed || free % unit + bits <= 8 * layout.size => free,
        None if packed => round_up(free, 8),
        _ => round_up(free, unit),
    }
}

fn round_up(value: i128, multiple: i128) -> i128 {
    (value + multiple - 1) / multiple * multiple
}
