//! The random inputs of one run, chosen as they are read.

use std::cell::{Cell, RefCell};

use fastrand::Rng;
use loopwise_ir::{InputId, Program, Symbol};
use rustc_hash::FxHashMap;

/// A hash of an index, which stands for it. A collision would only spoil a guess.
pub(super) type Key = u64;

pub(super) fn extended(key: Key, index: i128) -> Key {
    Rng::with_seed(key ^ (index as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)).u64(..)
}

/// A cell of an input, and its value.
pub(super) type Read = ((InputId, Key), i128);

/// Values that earlier tries of a run have fixed.
pub(super) type Repairs = FxHashMap<(InputId, Key), i128>;

/// How an input's values vary with its last index. Random ones alone would hardly ever be sorted or
/// equal, and so miss what such data makes a loop do.
#[derive(Clone, Copy)]
enum Style {
    Uniform {
        low: i128,
        count: u64,
    },
    /// It starts over at the position `restart`.
    Monotone {
        start: i128,
        sign: i128,
        slope: u64,
        halved: bool,
        restart: i128,
    },
    Constant(i128),
}

impl Style {
    fn random(rng: &mut Rng) -> Style {
        match rng.u8(..11) {
            0..5 => Style::Uniform { low: rng.i128(-6..=1), count: rng.u64(6..14) },
            5 => Style::Uniform { low: 0, count: rng.u64(2..4) },
            6..9 => {
                let sign = if rng.u8(..3) == 0 { -1 } else { 1 };
                let restart = if rng.u8(..3) == 0 { rng.i128(1..7) } else { 0 };
                let (slope, halved) = (rng.u64(1..4), rng.bool());
                Style::Monotone {
                    start: rng.i128(-2..3) + (1 - sign) * 4,
                    sign,
                    slope,
                    halved,
                    restart,
                }
            }
            _ => Style::Constant(rng.i128(-2..3).max(0)),
        }
    }

    fn value(self, position: i128, rng: &mut Rng) -> i128 {
        match self {
            Style::Uniform { low, count } => low + i128::from(rng.u64(..count)),
            Style::Monotone { start, sign, slope, halved, restart } => {
                let position = if position >= restart { position - restart } else { position };
                let rise =
                    position.clamp(-99, 99) * i128::from(slope) + i128::from(rng.u64(..slope));
                start + sign * (rise >> u32::from(halved))
            }
            Style::Constant(value) => value,
        }
    }
}

/// A small integer that may serve as a length, an index or a value.
pub(super) fn small(rng: &mut Rng) -> i128 {
    match rng.u8(..8) {
        0 => rng.i128(-3..1),
        1 => rng.i128(7..11),
        _ => rng.i128(0..8),
    }
}

pub(super) struct Source {
    seed: u64,
    streams: Vec<(Symbol, Style)>,
    /// One cell in this many departs from its style.
    outliers: u32,
    /// The values that stand for the large constants, with which the data may be compared.
    sizes: Vec<i128>,
    chosen: RefCell<Repairs>,
    reads: RefCell<Vec<Read>>,
    is_running: Cell<bool>,
}

impl Source {
    pub(super) fn new(program: &Program, seed: u64, repairs: &Repairs, sizes: Vec<i128>) -> Source {
        let mut rng = Rng::with_seed(seed);
        let shared = rng.bool().then(|| Style::random(&mut rng));
        let style = |_| shared.unwrap_or_else(|| Style::random(&mut rng));
        let streams = program.inputs.iter().map(|input| input.stream);
        let streams = streams.clone().zip(streams.map(style)).collect();
        let outliers = if rng.bool() { 5 } else { u32::MAX };
        let (chosen, reads) = (RefCell::new(repairs.clone()), RefCell::default());
        Source { seed, streams, outliers, sizes, chosen, reads, is_running: Cell::new(true) }
    }

    /// The cell with this key, whose last index is `position`.
    pub(super) fn read(&self, id: InputId, key: Key, position: i128) -> i128 {
        let (stream, style) = self.streams[id.index()];
        let mut rng = Rng::with_seed(extended(self.seed ^ key, id.0.into()));
        let known = self.chosen.borrow().get(&(id, key)).copied();
        let value = match known {
            Some(value) => value,
            // The run did not depend on this cell, so nothing should seem to hold of it.
            None if !self.is_running.get() => rng.i128(-3..4) * [1, 9][self.seed as usize % 2] + 1,
            None if stream.arity() == 0 || rng.u32(..self.outliers) == 0 => {
                let size = rng.choice(&self.sizes).filter(|_| stream.arity() > 0 && rng.bool());
                size.copied().unwrap_or_else(|| small(&mut rng))
            }
            None => style.value(position, &mut rng),
        };
        if self.is_running.get() {
            self.chosen.borrow_mut().insert((id, key), value);
            self.reads.borrow_mut().push(((id, key), value));
        }
        match stream.ty() {
            Some(ty) if !ty.signed => ty.wrap(value.abs()),
            Some(ty) => ty.wrap(value),
            None => value,
        }
    }

    /// Ends the run, and gives the cells that it read, in order.
    pub(super) fn finish(&self) -> Vec<Read> {
        self.is_running.set(false);
        self.reads.take()
    }
}
