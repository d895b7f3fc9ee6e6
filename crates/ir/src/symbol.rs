//! Symbols: program variables, inputs, and the ghost state of loops.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::marker::PhantomData;

use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use crate::{IntType, Interval, LoopId, Sort};

/// A named integer, or array of integers. Symbols with the same description are the same symbol.
#[derive(Clone, Copy)]
pub struct Symbol(&'static (Description, u64), PhantomData<*const ()>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Role {
    /// A variable of the program: its current value.
    Variable,
    /// The stream of an input.
    Input,
    /// How many iterations the loop has completed. Never negative.
    Count(LoopId),
    /// A variable's value when the loop was entered.
    AtEntry(LoopId),
    /// A variable's value when the loop's head was last passed.
    AtHead(LoopId),
    /// Distinct from every other symbol.
    Fresh,
    /// Occurs only inside a [`Binder`](crate::Binder) of this level.
    Bound(u32),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
struct Description {
    serial: u32,
    role: Role,
    name: Box<str>,
    arity: u8,
    ty: Option<IntType>,
}

thread_local! {
    static SYMBOLS: RefCell<FxHashMap<&'static Description, Symbol>> = RefCell::default();
    static FRESH: Cell<u32> = const { Cell::new(0) };
}

impl Symbol {
    /// A program variable with `arity` indices. `serial` tells variables of one name apart.
    pub fn variable(name: &str, serial: u32, arity: usize, ty: Option<IntType>) -> Symbol {
        Symbol::new(name, serial, Role::Variable, arity, ty)
    }

    /// The stream of an input that sets `variable` inside `depth` loops.
    pub fn stream(variable: Symbol, input: crate::InputId, depth: usize) -> Symbol {
        Symbol::new(variable.name(), input.0, Role::Input, depth + variable.arity(), variable.ty())
    }

    pub fn count(id: LoopId) -> Symbol {
        Symbol::new("t", 0, Role::Count(id), 0, None)
    }

    /// A new mathematical integer.
    pub fn fresh(name: &str) -> Symbol {
        Symbol::fresh_with(name, 0, None)
    }

    /// A new symbol with this one's name, arity and type.
    pub fn fresh_copy(self) -> Symbol {
        Symbol::fresh_with(self.name(), self.arity(), self.ty())
    }

    pub fn fresh_with(name: &str, arity: usize, ty: Option<IntType>) -> Symbol {
        let serial = FRESH.replace(FRESH.get().checked_add(1).expect("too many fresh symbols"));
        Symbol::new(name, serial, Role::Fresh, arity, ty)
    }

    pub(crate) fn bound(level: u32, position: usize) -> Symbol {
        Symbol::new("k", position as u32, Role::Bound(level), 0, None)
    }

    pub fn at_entry(self, id: LoopId) -> Symbol {
        self.with_role(Role::AtEntry(id))
    }

    pub fn at_head(self, id: LoopId) -> Symbol {
        self.with_role(Role::AtHead(id))
    }

    /// The variable of which this is a value at a loop's entry or head; else the symbol itself.
    pub fn original(self) -> Symbol {
        match self.role() {
            Role::AtEntry(_) | Role::AtHead(_) => self.with_role(Role::Variable),
            _ => self,
        }
    }

    pub fn name(self) -> &'static str {
        &self.description().name
    }

    pub fn serial(self) -> u32 {
        self.description().serial
    }

    pub fn role(self) -> Role {
        self.description().role
    }

    pub fn arity(self) -> usize {
        self.description().arity.into()
    }

    /// The type of the value, or of each cell; `None` for a mathematical integer.
    pub fn ty(self) -> Option<IntType> {
        self.description().ty
    }

    pub fn sort(self) -> Sort {
        match self.arity() {
            0 => Sort::Int,
            arity => Sort::Array(arity),
        }
    }

    /// The values that it, or each of its cells, can have.
    pub fn interval(self) -> Interval {
        match (self.role(), self.ty()) {
            (Role::Count(_), _) => Interval::NATURAL,
            (_, Some(ty)) => ty.interval(),
            (_, None) => Interval::ALL,
        }
    }

    pub(crate) fn fingerprint(self) -> u64 {
        self.0.1
    }

    fn description(self) -> &'static Description {
        &self.0.0
    }

    fn with_role(self, role: Role) -> Symbol {
        Symbol::intern(Description { role, ..self.description().clone() })
    }

    fn new(name: &str, serial: u32, role: Role, arity: usize, ty: Option<IntType>) -> Symbol {
        let arity = u8::try_from(arity).expect("an array has fewer than 256 indices");
        Symbol::intern(Description { serial, role, name: name.into(), arity, ty })
    }

    fn intern(description: Description) -> Symbol {
        SYMBOLS.with_borrow_mut(|symbols| {
            if let Some(&known) = symbols.get(&description) {
                return known;
            }
            let fingerprint = FxBuildHasher.hash_one(&description);
            let symbol = Symbol(Box::leak(Box::new((description, fingerprint))), PhantomData);
            symbols.insert(symbol.description(), symbol);
            symbol
        })
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Symbol) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.fingerprint());
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Symbol) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Symbol) -> Ordering {
        if self == other { Ordering::Equal } else { self.description().cmp(other.description()) }
    }
}

impl Serialize for Symbol {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.description().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Symbol {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Symbol, D::Error> {
        let description = Description::deserialize(deserializer)?;
        if description.role == Role::Fresh || description.ty.is_some_and(|ty| !ty.is_valid()) {
            return Err(serde::de::Error::custom("not a symbol that can be stored"));
        }
        Ok(Symbol::intern(description))
    }
}
