//! Sparse arrays: pages of written cells over a rule for all the others.

use std::cell::Cell;
use std::rc::Rc;

use loopwise_ir::{InputId, IntType};
use rustc_hash::FxHashMap;

use super::compile::Lambda;
use super::machine::{Doubt, Scalar, Slot, Value};

const PAGE_BITS: u32 = 6;
const PAGE_CELLS: usize = 1 << PAGE_BITS;

#[derive(Clone)]
struct Page {
    /// The leading indices and the page's number.
    key: Rc<[i128]>,
    values: [i64; PAGE_CELLS],
    doubts: [Doubt; PAGE_CELLS],
    /// A bit for each cell that has been written, and for each whose value is unsigned.
    written: u64,
    unsigned: u64,
}

/// The cells that were never written.
#[derive(Clone, Default)]
pub(super) enum Base {
    #[default]
    Unset,
    /// A lambda, with the values that its symbols had.
    Closure(Rc<Lambda>, Rc<[(Slot, Value)]>),
    /// A stream, at these iterations.
    Input(Rc<Stream>, Rc<[i128]>),
}

pub(super) struct Stream {
    pub(super) id: InputId,
    pub(super) ty: Option<IntType>,
    pub(super) doubt: Doubt,
    /// `None` for all zeros.
    pub(super) cells: Option<Value>,
}

#[derive(Clone, Default)]
pub(super) struct Array {
    pub(super) base: Base,
    /// Applies to every cell.
    pub(super) doubt: Doubt,
    /// How many closures lie below.
    pub(super) depth: u32,
    pages: Vec<Rc<Page>>,
    positions: FxHashMap<Rc<[i128]>, usize>,
    latest: Cell<usize>,
}

impl Array {
    pub(super) fn over(base: Base, depth: u32) -> Array {
        Array { base, depth, ..Array::default() }
    }

    pub(super) fn taint(array: &mut Rc<Array>, doubt: Doubt) {
        if doubt > array.doubt {
            Rc::make_mut(array).doubt = doubt;
        }
    }

    pub(super) fn written(&self, index: &[i128]) -> Option<Scalar> {
        let (page, cell) = (&self.pages[self.find(index)?], cell_of(index));
        let bits = page.values[cell];
        let value = if page.unsigned >> cell & 1 == 1 { (bits as u64).into() } else { bits.into() };
        (page.written >> cell & 1 == 1).then_some(Scalar { value, doubt: page.doubts[cell] })
    }

    /// Returns whether that took a new page.
    pub(super) fn write(&mut self, index: &[i128], scalar: Scalar) -> bool {
        let known = self.find(index);
        let position = known.unwrap_or_else(|| self.add_page(index));
        let (page, cell) = (Rc::make_mut(&mut self.pages[position]), cell_of(index));
        let fits = (i64::MIN.into()..=u64::MAX.into()).contains(&scalar.value);
        page.values[cell] = scalar.value as i64;
        page.doubts[cell] = if fits { scalar.doubt } else { Doubt::STUCK };
        page.written |= 1 << cell;
        page.unsigned = page.unsigned & !(1 << cell) | u64::from(scalar.value >= 0) << cell;
        known.is_none()
    }

    fn find(&self, index: &[i128]) -> Option<usize> {
        let (last, leading) = index.split_last()?;
        let latest = &self.pages.get(self.latest.get())?.key;
        if latest[leading.len()] != last >> PAGE_BITS
            || latest.iter().zip(leading).any(|(a, b)| a != b)
        {
            let position = match leading {
                [] => self.positions.get(&[last >> PAGE_BITS][..]),
                _ => self.positions.get(&key_of(index)[..]),
            };
            self.latest.set(*position?);
        }
        Some(self.latest.get())
    }

    fn add_page(&mut self, index: &[i128]) -> usize {
        let key: Rc<[i128]> = key_of(index).into();
        self.latest.set(self.pages.len());
        self.positions.insert(Rc::clone(&key), self.pages.len());
        let (values, doubts) = ([0; PAGE_CELLS], [Doubt::NONE; PAGE_CELLS]);
        self.pages.push(Rc::new(Page { key, values, doubts, written: 0, unsigned: 0 }));
        self.latest.get()
    }
}

fn key_of(index: &[i128]) -> Vec<i128> {
    let mut key = index.to_vec();
    key[index.len() - 1] >>= PAGE_BITS;
    key
}

fn cell_of(index: &[i128]) -> usize {
    index[index.len() - 1] as usize % PAGE_CELLS
}
