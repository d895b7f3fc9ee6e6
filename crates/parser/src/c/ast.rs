//! The typed syntax tree: names are resolved and conversions are explicit.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use loopwise_ir::{BitOp, Span, Term};
use smol_str::SmolStr;

use super::scope::ScopeId;
use super::types::Type;
use crate::acsl;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct VariableId(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FunctionId(pub(crate) u32);

/// A named label or a `case`, within one function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LabelId(pub(crate) u32);

/// Tells the expressions of a file apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ExprId(pub(crate) u32);

#[derive(Debug)]
pub(crate) struct Variable {
    /// Empty for a compound literal or the length of an array.
    pub(crate) name: SmolStr,
    pub(crate) ty: Type,
    pub(crate) span: Span,
    pub(crate) storage: Storage,
    /// Only a variable that is not automatic keeps it here.
    pub(crate) initializer: Option<Initializer>,
    /// How many expressions name it other than to read it.
    pub(crate) other_uses: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Storage {
    Automatic,
    Static,
    /// Defined here, and visible to other files.
    Global,
    /// Defined in another file.
    Extern,
    /// Used without a declaration, which may be in a missing header.
    Undeclared,
}

/// Values for parts of an object, in order. The other parts are zero.
#[derive(Debug, Default)]
pub(crate) struct Initializer(pub(crate) Vec<(Vec<Step>, Expr)>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Field(usize),
    Index(i128),
}

#[derive(Debug)]
pub(crate) struct Function {
    pub(crate) name: SmolStr,
    /// The name in its definition, or else in its first declaration.
    pub(crate) span: Span,
    /// Of kind `Function`.
    pub(crate) ty: Type,
    pub(crate) never_returns: bool,
    /// Whether it may be missing from the linked program, and so have a null address.
    pub(crate) is_weak: bool,
    pub(crate) address_taken: bool,
    /// The annotations with a contract before its declarations. Their scopes hold the parameters.
    pub(crate) contracts: Vec<Annotation>,
    pub(crate) definition: Option<Definition>,
}

#[derive(Debug)]
pub(crate) struct Definition {
    /// From its contract to its closing brace.
    pub(crate) span: Span,
    /// The functions that it names.
    pub(crate) callees: BTreeSet<FunctionId>,
    /// The variables that it names and that are not automatic.
    pub(crate) globals: BTreeSet<VariableId>,
    /// How many calls of itself it has.
    pub(crate) self_calls: usize,
    pub(crate) calls_indirectly: bool,
    pub(crate) body: Result<Body, Unsupported>,
}

#[derive(Debug)]
pub(crate) struct Body {
    pub(crate) parameters: Vec<VariableId>,
    /// Sets the variable lengths in the types of the parameters.
    pub(crate) lengths: Vec<Stmt>,
    pub(crate) statements: Vec<Stmt>,
    /// Indexed by [`LabelId`]. A `case` has no name.
    pub(crate) labels: Vec<(SmolStr, Span)>,
    /// The labels and the jumps to them, in the order of the text.
    pub(crate) jumps: Vec<Jump>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Jump {
    Label(LabelId),
    Goto(LabelId),
}

/// An annotation, with the names that it can see.
#[derive(Clone, Debug)]
pub(crate) struct Annotation {
    pub(crate) syntax: Rc<acsl::ast::Annotation>,
    pub(crate) scope: ScopeId,
}

/// Code that cannot be read.
#[derive(Clone, Debug)]
pub(crate) struct Unsupported {
    pub(crate) span: Span,
    /// "`asm` is not supported".
    pub(crate) reason: String,
}

#[derive(Debug)]
pub(crate) struct Stmt {
    pub(crate) kind: StmtKind,
    pub(crate) span: Span,
    /// The part of [`Body::jumps`] that lies inside it.
    pub(crate) jumps: Range<usize>,
}

#[derive(Debug)]
pub(crate) enum StmtKind {
    Expr(Expr),
    /// Starts the life of an automatic variable.
    Declare(VariableId, Option<Initializer>),
    /// Sets the variable that keeps the length of an array type.
    Length(VariableId, Expr),
    Block(Vec<Stmt>),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Loop(Box<Loop>),
    /// The body of a `switch`, which `break` leaves. It starts with a `Dispatch`.
    Switch(Vec<Stmt>),
    /// Jumps to the case that holds the value, else to the default, else breaks.
    Dispatch(Expr, Vec<Case>, Option<LabelId>),
    /// With the names visible there.
    Label(LabelId, ScopeId),
    Goto(LabelId),
    Break,
    Continue,
    Return(Option<Expr>),
    Annotation(Annotation),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Case {
    /// The lowest and the highest, unless they are not known.
    pub(crate) values: Option<(i128, i128)>,
    pub(crate) label: LabelId,
}

/// A loop statement. The first clause of a `for` comes before it, in a block around both.
#[derive(Debug)]
pub(crate) struct Loop {
    pub(crate) test: Option<Expr>,
    /// False for `do`.
    pub(crate) tests_first: bool,
    pub(crate) step: Option<Expr>,
    pub(crate) body: Vec<Stmt>,
    /// Those with loop clauses. Their scope is the loop's.
    pub(crate) annotations: Vec<Annotation>,
    pub(crate) scope: ScopeId,
    pub(crate) keyword: Span,
    pub(crate) header: Span,
    pub(crate) from_macro: bool,
    /// The constants in it that are written as one name.
    pub(crate) constants: Vec<(Span, i128)>,
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) ty: Type,
    pub(crate) span: Span,
    pub(crate) id: ExprId,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    // Expressions that denote places.
    Variable(VariableId),
    /// A string literal, with its terminator.
    Text(Rc<[i128]>),
    CompoundLiteral(VariableId, Initializer),
    /// `a[i]` is `*(a + i)`.
    Deref(Box<Expr>),
    Member(Box<Expr>, usize),

    // Expressions that have values.
    /// An integer constant, with constant operations on it already done.
    Int(i128),
    Float(f64),
    /// A pointer to the function.
    Function(FunctionId),
    Load(Box<Expr>),
    Address(Box<Expr>),
    /// A pointer to the first element of an array.
    Decay(Box<Expr>),
    Convert(Box<Expr>),
    /// The operands have the result's type, except for a shift's count and around pointers:
    /// a pointer comes first, and `Subtract` of two pointers is their distance.
    Binary(Operator, Box<Expr>, Box<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    Comma(Box<Expr>, Box<Expr>),
    Assign(Box<Expr>, Box<Expr>),
    Update(Box<Update>),
    Call(Box<Expr>, Vec<Expr>),
    /// GNU's `({ … })`, with the expression that ends it.
    Block(Vec<Stmt>, Option<Box<Expr>>),
    Skipped(Box<Skipped>),
}

/// `x += e` and its like; `x++` and `--x` too.
#[derive(Debug)]
pub(crate) struct Update {
    pub(crate) target: Expr,
    pub(crate) operator: Operator,
    pub(crate) operand: Expr,
    /// The type in which the operation is done.
    pub(crate) ty: Type,
    pub(crate) gives_old_value: bool,
}

/// An expression that cannot be read, with what it could affect.
#[derive(Debug)]
pub(crate) struct Skipped {
    pub(crate) cause: Unsupported,
    /// The variables that it may change, or change something through.
    pub(crate) variables: Vec<VariableId>,
    pub(crate) calls: bool,
    pub(crate) asserts: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    Bits(BitOp),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Function {
    /// Its body, if it has one that can be read.
    pub(crate) fn body(&self) -> Option<&Body> {
        self.definition.as_ref()?.body.as_ref().ok()
    }
}

impl Expr {
    pub(crate) fn as_int(&self) -> Option<i128> {
        if let ExprKind::Int(value) = self.kind { Some(value) } else { None }
    }

    pub(crate) fn is_place(&self) -> bool {
        use ExprKind::{CompoundLiteral, Deref, Member, Text, Variable};
        matches!(self.kind, Variable(_) | Text(_) | CompoundLiteral(..) | Deref(_) | Member(..))
    }

    /// The expression under its conversions.
    pub(crate) fn unconverted(&self) -> &Expr {
        if let ExprKind::Convert(inner) = &self.kind { inner.unconverted() } else { self }
    }
}

impl Comparison {
    pub(crate) fn of(self, left: Term, right: Term) -> Term {
        match self {
            Comparison::Equal => left.equals(right),
            Comparison::Unequal => left.differs(right),
            Comparison::Less => left.less(right),
            Comparison::AtMost => left.at_most(right),
            Comparison::Greater => left.greater(right),
            Comparison::AtLeast => left.at_least(right),
        }
    }
}
