//! Writes types as C.

use super::File;
use super::types::{Kind, Length, Type};

impl File {
    /// Declares `name` as a parameter that can take a value of this type: `int (*m)[4]`.
    pub(crate) fn declaration(&self, ty: &Type, name: &str) -> Option<String> {
        match ty.element() {
            Some(element) => self.spell(&element.pointer(), name.to_owned()),
            None => self.spell(ty, name.to_owned()),
        }
    }

    fn spell(&self, ty: &Type, inner: String) -> Option<String> {
        let base = match ty.kind() {
            Kind::Pointer(pointee) if pointee.element().is_some() => {
                return self.spell(pointee, format!("(*{inner})"));
            }
            Kind::Pointer(pointee) => return self.spell(pointee, format!("*{inner}")),
            Kind::Array(element, Length::Fixed(length)) => {
                return self.spell(element, format!("{inner}[{length}]"));
            }
            Kind::Void => "void".to_owned(),
            Kind::Bool => "_Bool".to_owned(),
            Kind::Int(ty) => {
                let long = if self.word() == 8 { "long" } else { "long long" };
                let word = [(8, "char"), (16, "short"), (32, "int"), (64, long)]
                    .into_iter()
                    .find(|(bits, _)| *bits == ty.bits)?
                    .1;
                format!("{}{word}", if ty.signed { "" } else { "unsigned " })
            }
            Kind::Float(4) => "float".to_owned(),
            Kind::Float(8) => "double".to_owned(),
            Kind::Record(id) => self.record(*id).name.clone()?,
            _ => return None,
        };
        Some(format!("{base} {inner}"))
    }
}
