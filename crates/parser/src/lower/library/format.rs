//! The `printf` and `scanf` families.

use loopwise_ir::{IntType, Origin, Term};

use crate::c::types::{CHAR, Kind, Type};
use crate::lower::access::Updates;
use crate::lower::call::Call;
use crate::lower::checks::Access;
use crate::lower::memory::Target;
use crate::lower::{Lowerer, Pointer, Range, Value};

/// The most characters that one conversion is taken to read or to write.
const LONGEST: i128 = (1 << 31) - 1;

#[derive(Clone, Copy, PartialEq)]
enum Amount {
    Absent,
    Given(i128),
    /// `*`
    Argument,
}

struct Conversion {
    /// Whether it has flags that change the length of what it writes.
    is_decorated: bool,
    width: Amount,
    precision: Amount,
    modifier: String,
    letter: u8,
}

/// The position of the format among the arguments.
fn format_position(name: &str) -> Option<usize> {
    match name {
        "printf" | "scanf" => Some(0),
        "fprintf" | "sprintf" | "fscanf" | "sscanf" => Some(1),
        "snprintf" => Some(2),
        _ => None,
    }
}

pub(super) fn is_known(name: &str) -> bool {
    format_position(name).is_some()
}

/// The conversions of a format, and how many characters it has besides.
fn parse(mut rest: &[u8]) -> Option<(Vec<Conversion>, i128)> {
    let (mut conversions, mut plain) = (Vec::new(), 0);
    while let Some(&next) = rest.split_off_first() {
        if next != b'%' || take(&mut rest, 1, |c| c == b'%') == "%" {
            plain += 1;
            continue;
        }
        let is_decorated =
            take(&mut rest, 8, |c| b"-+ #0'".contains(&c)).contains(['+', ' ', '#', '\'']);
        let width = amount(&mut rest);
        let has_precision = take(&mut rest, 1, |c| c == b'.') == ".";
        let precision = match has_precision.then(|| amount(&mut rest)) {
            Some(Amount::Absent) => Amount::Given(0),
            written => written.unwrap_or(Amount::Absent),
        };
        let modifier = take(&mut rest, 2, |c| b"hlLjzt".contains(&c));
        let letter =
            *rest.split_off_first().filter(|letter| b"diouxXcs[pfFeEgGaA".contains(letter))?;
        if letter == b'[' {
            take(&mut rest, 1, |c| c == b'^');
            rest = rest.get(2 + rest.get(1..)?.iter().position(|c| *c == b']')?..)?;
        }
        conversions.push(Conversion { is_decorated, width, precision, modifier, letter });
    }
    Some((conversions, plain))
}

fn take(rest: &mut &[u8], most: usize, wanted: impl Fn(u8) -> bool) -> String {
    let taken: String =
        rest.iter().take(most).take_while(|c| wanted(**c)).map(|c| char::from(*c)).collect();
    *rest = &rest[taken.len()..];
    taken
}

fn amount(rest: &mut &[u8]) -> Amount {
    match take(rest, 1, |c| c == b'*').as_str() {
        "*" => Amount::Argument,
        _ => take(rest, 9, |c| c.is_ascii_digit()).parse().map_or(Amount::Absent, Amount::Given),
    }
}

impl<'a> Lowerer<'a> {
    /// `None` if the format is not a literal that can be read.
    pub(super) fn formatted(&mut self, name: &str, call: &Call<'a>) -> Option<Value> {
        let position = format_position(name)?;
        let (conversions, plain) = parse(&self.literal(&call.pointer(position))?)?;
        if name == "sscanf" {
            self.string_length(call.site, &call.pointer(0), None);
        }
        if name.ends_with("scanf") {
            return Some(Value::Int(self.scan(name, call, position + 1, &conversions)));
        }
        let is_stored = matches!(name, "sprintf" | "snprintf");
        let mut next = position + 1;
        let mut length = Term::int(plain);
        for conversion in &conversions {
            length = length + self.print(call, conversion, &mut next, is_stored);
        }
        if !is_stored {
            let why = format!("the result of `{name}`, which is not modelled");
            return Some(if call.is_used {
                Value::Int(self.invent(IntType::INT, why))
            } else {
                Value::Void
            });
        }
        let length = self.keep(length, None);
        let room = if name == "snprintf" {
            self.integer_argument(call, 1, self.file.size_type())
        } else {
            length + 1
        };
        let origin =
            Origin::Invented(format!("the text that `{name}` writes, which is not modelled"));
        self.when(room.greater(0), |lowerer| {
            lowerer.write_string(&call.pointer(0), length.minimum(room - 1), origin)
        });
        Some(Value::Int(length.wrap(IntType::INT)))
    }

    /// Reads what one conversion prints, and gives its length if `is_measured`.
    fn print(
        &mut self,
        call: &Call<'a>,
        conversion: &Conversion,
        next: &mut usize,
        is_measured: bool,
    ) -> Term {
        let mut amount = |lowerer: &mut Self, amount| match amount {
            Amount::Absent => None,
            Amount::Given(number) => Some(Term::int(number)),
            Amount::Argument => {
                *next += 1;
                Some(lowerer.integer_argument(call, *next - 1, IntType::INT))
            }
        };
        let (width, precision) =
            (amount(self, conversion.width), amount(self, conversion.precision));
        let position = std::mem::replace(next, *next + 1);
        let is_plain = !conversion.is_decorated && precision.is_none();
        let length = match (conversion.letter, call.written.get(position)) {
            (b's', Some(argument)) if conversion.modifier.is_empty() => {
                let limit = precision.map(|most| most.wrap(self.file.size_type()));
                self.string_length(argument.id, &call.pointer(position), limit)
            }
            _ if !is_measured => Term::int(0),
            (b'c', _) => Term::int(1),
            (b'd' | b'i' | b'u' | b'o' | b'x' | b'X', _) if is_plain => {
                let value = self.integer_argument(call, position, self.integer_type(conversion));
                digits(value, conversion.letter)
            }
            _ => self.invent(
                IntType { bits: 31, signed: false },
                format!("the length of the text in `{}`", self.quote(self.span)),
            ),
        };
        width.map_or(length, |width| length.maximum(width.maximum(-width)))
    }

    fn integer_type(&self, conversion: &Conversion) -> IntType {
        let bits = match conversion.modifier.as_str() {
            "hh" => 8,
            "h" => 16,
            "" => 32,
            "l" | "z" | "t" => self.file.size_type().bits,
            _ => 64,
        };
        IntType { bits, signed: matches!(conversion.letter, b'd' | b'i') }
    }

    /// Writes `length` characters and a terminator.
    fn write_string(&mut self, pointer: &Pointer, length: Term, origin: Origin) {
        let range = Range::starting(pointer, &CHAR.into(), length + 1);
        self.check_range(&range, &self.written_by_call());
        let mut updates = Updates::default();
        self.plan_havoc(&mut updates, &Range { end: length, ..range.clone() }, &origin);
        self.plan_fill(&mut updates, &Range { first: length, ..range }, &mut |lowerer, spot| {
            lowerer.zero(spot.leaf)
        });
        self.commit(updates);
    }

    fn written_by_call(&self) -> Access {
        Access { span: self.span, writes: true, bases: vec![self.quote(self.span)] }
    }

    /// Where the result is not used, no one can tell a value that was read from one that stayed.
    fn scan(&mut self, name: &str, call: &Call, first: usize, conversions: &[Conversion]) -> Term {
        let origin = match name {
            "sscanf" => Origin::Invented("what `sscanf` reads, which is not modelled".to_owned()),
            _ => Origin::Call(name.to_owned()),
        };
        let stored: Vec<_> =
            conversions.iter().filter(|conversion| conversion.width != Amount::Argument).collect();
        let all = Term::int(stored.len() as i128);
        // A run that is given no value reads them all.
        let count = if call.is_used {
            all - self.choose_between(Term::int(0), all + 1, origin.clone())
        } else {
            all
        };
        let pointers =
            self.fixed_pointers((first..first + stored.len()).map(|at| call.pointer(at)));
        for (number, (conversion, pointer)) in stored.into_iter().zip(pointers).enumerate() {
            self.when(count.greater(number as i128), |lowerer| {
                lowerer.scan_one(&pointer, conversion, origin.clone())
            });
        }
        count
    }

    /// The pointers, in a form that writing through the earlier ones does not change: `&i, &a[i]`.
    fn fixed_pointers(&mut self, pointers: impl Iterator<Item = Pointer>) -> Vec<Pointer> {
        let mut written = Vec::new();
        let fix = |pointer: Pointer| {
            let fixed = pointer.map_terms(|term| {
                match term.symbols().iter().any(|symbol| written.contains(symbol)) {
                    true => self.keep(term, None),
                    false => term,
                }
            });
            let nodes = pointer.targets().filter_map(Target::node);
            written.extend(nodes.flat_map(|node| self.memory.symbols_under(node)));
            fixed
        };
        pointers.map(fix).collect()
    }

    fn scan_one(&mut self, pointer: &Pointer, conversion: &Conversion, origin: Origin) {
        let width = if let Amount::Given(width) = conversion.width { Some(width) } else { None };
        let (ty, count): (Type, _) = match (conversion.letter, conversion.modifier.as_str()) {
            (b's' | b'[', _) => {
                let length = self.choose_between(
                    Term::int(0),
                    Term::int(width.unwrap_or(LONGEST) - 1),
                    origin.clone(),
                ) + 1;
                return self.write_string(pointer, length, origin);
            }
            (b'c', _) => (CHAR.into(), width.unwrap_or(1)),
            (b'p', _) => (Type::from(Kind::Void).pointer(), 1),
            (b'd' | b'i' | b'u' | b'o' | b'x' | b'X', _) => {
                (self.integer_type(conversion).into(), 1)
            }
            (_, "") => (Kind::Float(4).into(), 1),
            (_, "l") => (Kind::Float(8).into(), 1),
            _ => (Kind::Float(self.file.long_double_size()).into(), 1),
        };
        let range = Range::starting(pointer, &ty, Term::int(count));
        self.check_range(&range, &self.written_by_call());
        match self.deref(pointer, &ty) {
            place if count == 1 => self.havoc_place(&place, origin),
            _ => self.havoc_range(&range, origin),
        }
    }
}

/// How many characters an integer takes.
fn digits(value: Term, letter: u8) -> Term {
    let radix: i128 = match letter {
        b'o' => 8,
        b'x' | b'X' => 16,
        _ => 10,
    };
    let powers = std::iter::successors(Some(radix), |power| Some(power * radix))
        .take_while(|power| *power < 1 << 64);
    let longer = powers.map(|power| (!value.in_range(1 - power, power)).indicator());
    longer.sum::<Term>() + value.less(0).indicator() + 1
}
