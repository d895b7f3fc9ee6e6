//! Selectors: indices `κ` whose value tells the iteration (section 5).
//!
//! For a selector there is a term `ι` with `z = κ(u*(x, y)) → y = ι(x, z)`.

use loopwise_ir::{Symbol, Term};

use super::iterator::Iterated;

/// Makes a selector for the cell `z` from `κ(u*(x, y))`, if that has one shape.
type Recogniser = fn(&Scan, Term) -> Option<Selector>;

/// The known selectors.
const REPOSITORY: [Recogniser; 1] = [affine];

/// `κ(u*(x, y))`: the index in iteration `y`.
struct Scan {
    index: Term,
    y: Symbol,
}

/// What a selector says about a cell `z`.
pub(super) struct Selector {
    /// `ι(x, z)`: the only iteration that can select `z`.
    pub(super) iota: Term,
    /// `0 ≤ ι(x, z) < y ∧ z = κ(u*(x, ι(x, z)))`: one of the first `y` iterations does.
    pub(super) selects: Term,
    /// What must hold of the idle variables for `κ` to be a selector.
    pub(super) proviso: Term,
}

/// `start + stride·y`: selectors such as `x`, `N - x`, `2x + 1` and `x + d` over a translation.
/// Then `ι = (z - start) / stride`, provided that the stride is not 0.
fn affine(scan: &Scan, z: Term) -> Option<Selector> {
    let (stride, start) = scan.index.linear_in(scan.y)?;
    let (sign, end) = (stride.as_int().map_or(1, i128::signum), scan.index);
    let (distance, stride_up) = ((z - start) * sign, stride * sign);
    // The same as `0 ≤ ι < y` for a multiple of the stride, but with no division.
    let is_between = stride.greater(0).ite(z.in_range(start, end), z.in_range(end + 1, start + 1));
    (sign != 0).then(|| Selector {
        iota: distance.div_euclid(stride_up),
        selects: is_between.and(distance.rem_euclid(stride_up).equals(0)),
        proviso: stride.differs(0),
    })
}

/// Recognises the index `kappa` as a selector for the iterator, and applies it to the cell `z`.
pub(super) fn selector(kappa: Term, iterator: &Iterated, z: Term) -> Option<Selector> {
    let scan = Scan { index: iterator.at(kappa, iterator.y.into()), y: iterator.y };
    REPOSITORY.iter().find_map(|recognise| recognise(&scan, z))
}
