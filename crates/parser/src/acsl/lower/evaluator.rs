//! Turns the terms and predicates of annotations into IR terms.

use loopwise_ir::{Span, Symbol, Term};
use smol_str::SmolStr;

use super::definitions::Expansion;
use super::values::Logic;
use crate::acsl::ast::{Binder, BindingKind, Expr, ExprKind, Problem, UnaryOp};
use crate::c::scope::{Meaning, ScopeId};
use crate::c::types::BOOL;
use crate::limits::{MAX_LOGIC_DEPTH, MAX_LOGIC_STEPS};
use crate::lower::{Lowerer, Mark};

pub(super) type Lowered<T> = Result<T, Problem>;

/// A state of the program: at a mark, or else the current one.
pub(super) type State = Option<Mark>;

/// Where a clause is evaluated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// Where the entry point starts, as something taken for granted.
    Given,
    /// Where a function starts.
    Precondition,
    /// After a function's body has run.
    Exit,
    /// After a call that its contract replaces.
    Return,
    /// As `Exit` and `Return`, but about the state at the start: `assumes` and `assigns`.
    BeforeExit,
    BeforeReturn,
    Code,
}

impl Position {
    pub(super) fn at_start(self) -> Position {
        match self {
            Position::Exit => Position::BeforeExit,
            Position::Return => Position::BeforeReturn,
            other => other,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Context {
    pub(super) scope: ScopeId,
    pub(super) position: Position,
}

/// What names mean at one point of a term.
#[derive(Clone)]
pub(super) struct Environment {
    pub(super) scope: ScopeId,
    /// The state in which memory is read.
    pub(super) state: State,
    /// Innermost last.
    pub(super) variables: Vec<(SmolStr, Logic)>,
    /// Within a definition, its labels, which hide the program's.
    pub(super) labels: Option<Vec<(SmolStr, State)>>,
}

/// A universal quantifier, before its variables lose their names.
pub(super) struct Universal {
    pub(super) term: Term,
    pub(super) variables: Vec<Symbol>,
    pub(super) body: Term,
}

/// A variable that runs over a range within a set of locations.
pub(super) struct Dimension {
    pub(super) variable: Symbol,
    pub(super) guard: Term,
}

pub(super) struct Evaluator<'l, 'a> {
    pub(super) lowerer: &'l mut Lowerer<'a>,
    pub(super) position: Position,
    pub(super) environment: Environment,
    /// The definitions being expanded, outermost first.
    pub(super) expansions: Vec<Expansion>,
    /// `None` where a range has no meaning.
    pub(super) dimensions: Option<Vec<Dimension>>,
    pub(super) universals: Vec<Universal>,
    /// The term that is being evaluated.
    pub(super) span: Span,
    /// Whether the clause can only gain from that term being true.
    pub(super) is_positive: bool,
    depth: usize,
    steps: usize,
}

impl<'l, 'a> Evaluator<'l, 'a> {
    pub(super) fn new(lowerer: &'l mut Lowerer<'a>, Context { scope, position }: Context) -> Self {
        let looks_back = matches!(position, Position::BeforeExit | Position::BeforeReturn);
        let state = looks_back.then(|| lowerer.frame().pre);
        Evaluator {
            span: lowerer.span,
            lowerer,
            position,
            environment: Environment { scope, state, variables: Vec::new(), labels: None },
            expansions: Vec::new(),
            dimensions: None,
            universals: Vec::new(),
            is_positive: true,
            depth: 0,
            steps: 0,
        }
    }

    pub(super) fn problem(&self, text: String) -> Problem {
        Problem { span: self.span, text }
    }

    pub(super) fn unsupported(&self, what: &str) -> Problem {
        self.problem(format!("{what} is not supported"))
    }

    pub(super) fn formula(&mut self, expr: &Expr) -> Lowered<Term> {
        self.within(expr, |this| this.node(expr).and_then(|value| this.as_formula(value)))
    }

    pub(super) fn integer(&mut self, expr: &Expr) -> Lowered<Term> {
        self.within(expr, |this| this.node(expr).and_then(|value| this.as_integer(value)))
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Lowered<Logic> {
        self.within(expr, |this| this.node(expr))
    }

    /// An operand whose truth can only help that of the term around it.
    pub(super) fn positive(&mut self, expr: &Expr) -> Lowered<Logic> {
        let is_positive = self.is_positive;
        self.within(expr, |this| {
            this.is_positive = is_positive;
            this.node(expr)
        })
    }

    pub(super) fn positive_formula(&mut self, expr: &Expr) -> Lowered<Term> {
        let value = self.positive(expr)?;
        self.within(expr, |this| this.as_formula(value))
    }

    pub(super) fn loaded(&mut self, expr: &Expr) -> Lowered<Logic> {
        self.within(expr, |this| this.node(expr).and_then(|value| this.load(value)))
    }

    /// Counts a piece of work against the limits.
    pub(super) fn step(&mut self) -> Lowered<()> {
        self.steps += 1;
        if self.steps > MAX_LOGIC_STEPS || self.depth > MAX_LOGIC_DEPTH {
            let limits = format!("{MAX_LOGIC_STEPS} terms and {MAX_LOGIC_DEPTH} levels");
            return Err(self.problem(format!("it expands past the limits of {limits}")));
        }
        Ok(())
    }

    /// Runs `evaluate` one level deeper, with problems located at `expr`.
    pub(super) fn within<T>(
        &mut self,
        expr: &Expr,
        evaluate: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        self.step()?;
        let outer =
            (std::mem::replace(&mut self.span, expr.span), std::mem::take(&mut self.is_positive));
        self.depth += 1;
        let result = evaluate(self);
        self.depth -= 1;
        (self.span, self.is_positive) = outer;
        result
    }

    /// Runs `evaluate` with more logic variables in scope.
    pub(super) fn binding<T>(
        &mut self,
        variables: impl IntoIterator<Item = (SmolStr, Logic)>,
        evaluate: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.environment.variables.len();
        self.environment.variables.extend(variables);
        let result = evaluate(self);
        self.environment.variables.truncate(outer);
        result
    }

    /// Runs `evaluate` with memory read in another state.
    pub(super) fn in_state<T>(&mut self, state: State, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.environment.state, state);
        let result = evaluate(self);
        self.environment.state = outer;
        result
    }

    fn node(&mut self, expr: &Expr) -> Lowered<Logic> {
        match &expr.kind {
            ExprKind::Integer(value) if *value < 1 << 100 => Ok(Logic::Int(Term::int(*value))),
            ExprKind::Integer(_) => Err(self.unsupported("a constant of more than 100 bits")),
            ExprKind::Name(found) if found.name.starts_with('\\') => self.builtin(found),
            ExprKind::Name(found) => match self.variable(&found.name) {
                Some(value) if found.arguments.is_empty() => value,
                _ => self.apply(found),
            },
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand),
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right),
            ExprKind::Chain(first, links) => self.chain(first, links).map(Logic::Bool),
            ExprKind::Conditional(test, then, otherwise) => self.conditional(test, then, otherwise),
            ExprKind::Index(base, index) => {
                let (base, index) = (self.value(base)?, self.integer(index)?);
                self.element(base, index)
            }
            ExprKind::Field(base, name) => self.value(base).and_then(|base| self.field(base, name)),
            ExprKind::Cast(to, operand) => {
                self.value(operand).and_then(|value| self.cast(value, to))
            }
            ExprKind::SizeOfType(name) => {
                let ty = self.c_type(name)?;
                self.size_of(&ty)
            }
            ExprKind::SizeOf(operand) => match self.value(operand)? {
                Logic::Place(place, _) => self.size_of(&place.ty),
                _ => Err(self.unsupported("`sizeof` of a computed value")),
            },
            ExprKind::Range(low, high) => self.dimension(low.as_deref(), high.as_deref()),
            ExprKind::Set(_) => Err(self.unsupported("a set in this position")),
            ExprKind::Bind(kind, binders, body) => self.quantifier(*kind, binders, body),
            ExprKind::Let(name, value, body) => {
                let value = self.value(value)?;
                self.binding([(name.clone(), value)], |this| this.positive(body))
            }
            ExprKind::At(term, label) => {
                let state = self.label(label)?;
                self.in_state(state, |this| this.positive(term))
            }
            ExprKind::Invalid(why) => Err(self.problem(why.clone())),
        }
    }

    /// The logic variable, C variable or enumeration constant of this name, if there is one.
    fn variable(&mut self, name: &str) -> Option<Lowered<Logic>> {
        let Environment { scope, state, variables, .. } = &self.environment;
        if let Some((_, value)) = variables.iter().rfind(|(bound, _)| bound == name) {
            return Some(Ok(value.clone()));
        }
        let state = *state;
        Some(match *self.lowerer.file.scopes.lookup(*scope, name)? {
            Meaning::Variable(id) => Ok(Logic::Place(self.lowerer.variable(id), state)),
            Meaning::Parameter(position) => self.parameter(position),
            Meaning::Constant(value, _) => Ok(Logic::Int(Term::int(value))),
            Meaning::Function(_) | Meaning::Type(_) => return None,
        })
    }

    fn unary(&mut self, operator: UnaryOp, operand: &Expr) -> Lowered<Logic> {
        Ok(match operator {
            UnaryOp::Negate => Logic::Int(-self.integer(operand)?),
            UnaryOp::Complement => Logic::Int(-self.integer(operand)? - 1),
            UnaryOp::Not => Logic::Bool(!self.formula(operand)?),
            UnaryOp::Dereference => {
                let pointer = self.value(operand)?;
                self.element(pointer, Term::int(0))?
            }
            UnaryOp::Address => match self.value(operand)? {
                Logic::Place(place, _) => Logic::Pointer(place.pointer, place.ty),
                _ => return Err(self.problem("only an object has an address".to_owned())),
            },
        })
    }

    fn quantifier(&mut self, kind: BindingKind, binders: &[Binder], body: &Expr) -> Lowered<Logic> {
        let (mut variables, mut guards, mut bound) = (Vec::new(), Vec::new(), Vec::new());
        for Binder { name, type_name } in binders {
            let variable = Symbol::fresh(name);
            let value = Term::from(variable);
            let ty = match type_name.logic_name() {
                Some("integer") => None,
                Some("boolean") => Some(BOOL),
                _ => Some(self.c_type(type_name)?.integer().ok_or_else(|| {
                    self.unsupported("a quantifier over something other than integers")
                })?),
            };
            guards.extend(ty.map(|ty| value.in_range(ty.lowest(), ty.highest() + 1)));
            bound.push((name.clone(), ty.map_or(Logic::Int(value), |ty| Logic::Typed(value, ty))));
            variables.push(variable);
        }
        let body = self.binding(bound, |this| this.positive_formula(body))?;
        Ok(Logic::Bool(match kind {
            BindingKind::Exists => Term::exists(&variables, Term::all(guards).and(body)),
            BindingKind::Forall => {
                let body = Term::all(guards).implies(body);
                let term = Term::forall(&variables, body);
                self.universals.push(Universal { term, variables, body });
                term
            }
            BindingKind::Lambda => return Err(self.unsupported("`\\lambda` in this position")),
        }))
    }
}
