//! The syntax tree of ACSL annotations.

use std::fmt;
use std::rc::Rc;

use loopwise_ir::Span;
use smol_str::SmolStr;

/// One annotation comment. A run of `//@` lines may hold parts of several kinds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Annotation {
    pub(crate) span: Span,
    pub(crate) definitions: Vec<Rc<Definition>>,
    pub(crate) assertions: Vec<Assertion>,
    /// What it says of the loop that follows.
    pub(crate) loop_clauses: Vec<LoopClause>,
    /// What it says of the function that follows.
    pub(crate) contract: Option<Contract>,
    /// Lemmas, axioms and other clauses that do not affect a verdict and are not checked.
    pub(crate) unchecked: Vec<Unchecked>,
    /// Text that is no clause. An error within a clause is an [`ExprKind::Invalid`] instead.
    pub(crate) unreadable: Vec<Problem>,
    /// Every syntax error, within clauses or not.
    pub(crate) errors: Vec<Problem>,
}

impl Annotation {
    /// Whether it is a contract, or is nothing but text that may have been meant as one.
    pub(crate) fn may_be_contract(&self) -> bool {
        self.contract.is_some()
            || (!self.errors.is_empty() && self.definitions.is_empty() && self.unchecked.is_empty())
    }

    /// The parts that nothing would check or report if it stands outside every function.
    pub(crate) fn out_of_place_in_file(&self) -> Vec<Problem> {
        let is_left =
            |problem: &&Problem| !self.may_be_contract() && !self.errors.contains(problem);
        let mut problems: Vec<_> = self.unreadable.iter().filter(is_left).cloned().collect();
        if !self.assertions.is_empty() || !self.loop_clauses.is_empty() {
            let text = "this annotation belongs in a function's body".to_owned();
            problems.push(Problem { span: self.span, text });
        }
        problems
    }
}

/// Why a piece of an annotation cannot be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Problem {
    pub(crate) span: Span,
    pub(crate) text: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Unchecked {
    pub(crate) span: Span,
    /// Its keyword, and its name if it has one: "lemma `sorted_shift`".
    pub(crate) what: String,
}

/// A predicate after a keyword, as in `ensures sorted: P;`.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub(crate) name: Option<SmolStr>,
    pub(crate) usage: Usage,
    pub(crate) predicate: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    /// Checked, and relied on elsewhere.
    Assert,
    /// Checked only.
    Check,
    /// Relied on without a check.
    Admit,
}

#[derive(Clone, Debug)]
pub(crate) struct Assertion {
    /// The behaviors of `for a, b: assert …`. With none, it always applies.
    pub(crate) behaviors: Vec<SmolStr>,
    pub(crate) clause: Clause,
}

#[derive(Clone, Debug)]
pub(crate) struct LoopClause {
    pub(crate) behaviors: Vec<SmolStr>,
    pub(crate) kind: LoopClauseKind,
}

#[derive(Clone, Debug)]
pub(crate) enum LoopClauseKind {
    Invariant(Clause),
    Assigns(Assigns),
    Variant(Span),
}

/// The locations that may change; `\nothing` gives none.
#[derive(Clone, Debug)]
pub(crate) struct Assigns {
    pub(crate) span: Span,
    pub(crate) locations: Vec<Expr>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Contract {
    /// The clauses outside any `behavior`.
    pub(crate) default: Behavior,
    pub(crate) behaviors: Vec<Behavior>,
    pub(crate) coverage: Vec<Coverage>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Behavior {
    pub(crate) name: SmolStr,
    pub(crate) assumes: Vec<Clause>,
    pub(crate) requires: Vec<Clause>,
    pub(crate) ensures: Vec<Clause>,
    /// All of its `assigns` clauses together.
    pub(crate) assigns: Option<Assigns>,
}

/// `complete behaviors a, b;` or `disjoint behaviors;`.
#[derive(Clone, Debug)]
pub(crate) struct Coverage {
    pub(crate) span: Span,
    pub(crate) disjoint: bool,
    /// With none, it speaks of all.
    pub(crate) behaviors: Vec<SmolStr>,
}

/// A predicate or a logic function.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub(crate) name: SmolStr,
    pub(crate) span: Span,
    pub(crate) labels: Vec<SmolStr>,
    pub(crate) parameters: Vec<Binder>,
    /// `None` for a predicate.
    pub(crate) result: Option<TypeName>,
    /// `None` if only axioms or inductive cases define it.
    pub(crate) body: Option<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) struct Binder {
    pub(crate) name: SmolStr,
    pub(crate) type_name: TypeName,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TypeName {
    /// Without qualifiers: `["integer"]`, `["unsigned", "long"]`, `["struct", "node"]`, `["T"]`.
    pub(crate) words: Vec<SmolStr>,
    /// How many `*` and `[]` the declarator has.
    pub(crate) pointers: usize,
}

impl TypeName {
    /// Its only word, as in `integer` and `boolean`.
    pub(crate) fn logic_name(&self) -> Option<&str> {
        if let ([word], 0) = (&self.words[..], self.pointers) { Some(word) } else { None }
    }
}

impl fmt::Display for TypeName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.words.join(" "), "*".repeat(self.pointers))
    }
}

/// A term, a predicate or a set of locations.
#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Integer(i128),
    /// A variable, or a name applied to labels and arguments: `n`, `\result`, `P{Pre}(a, n)`.
    Name(Application),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// `a <= b < c`.
    Chain(Box<Expr>, Vec<(Relation, Expr)>),
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    Index(Box<Expr>, Box<Expr>),
    /// `s.field`; `p->field` is `(*p).field`.
    Field(Box<Expr>, SmolStr),
    Cast(TypeName, Box<Expr>),
    SizeOfType(TypeName),
    SizeOf(Box<Expr>),
    /// `low .. high`, both included; either may be left out.
    Range(Option<Box<Expr>>, Option<Box<Expr>>),
    /// `{a, b}`.
    Set(Vec<Expr>),
    Bind(BindingKind, Vec<Binder>, Box<Expr>),
    Let(SmolStr, Box<Expr>, Box<Expr>),
    /// `\at(e, Label)`; `\old(e)` is `\at(e, Old)`.
    At(Box<Expr>, SmolStr),
    /// Stands for a clause with a syntax error or for an unsupported form, with a sentence on why.
    Invalid(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Application {
    pub(crate) name: SmolStr,
    pub(crate) labels: Vec<SmolStr>,
    pub(crate) arguments: Vec<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnaryOp {
    Negate,
    Not,
    Complement,
    Dereference,
    Address,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
    And,
    Or,
    Xor,
    Implies,
    Iff,
    /// `x \in set`.
    In,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BindingKind {
    Forall,
    Exists,
    Lambda,
}
