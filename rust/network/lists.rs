//! Many short lists in one allocation.

use std::ops::{Index, Range};

#[derive(Clone, Debug, PartialEq)]
pub struct Lists<T> {
    start: Vec<u32>,
    values: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { start: vec![0], values: Vec::new() }
    }
}

impl<T> Lists<T> {
    /// `None` unless `start` rises from 0 to the number of values.
    pub fn from_parts(start: Vec<u32>, values: Vec<T>) -> Option<Self> {
        let valid = start.first() == Some(&0)
            && start.is_sorted()
            && start[start.len() - 1] as usize == values.len();
        valid.then_some(Self { start, values })
    }

    /// Sorts `(list, value)` pairs into `count` lists, keeping their order within each.
    pub fn grouped(count: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self
    where
        T: Clone + Default,
    {
        let mut start = vec![0u32; count + 1];
        pairs.clone().for_each(|(list, _)| start[list + 1] += 1);
        for list in 0..count {
            start[list + 1] += start[list];
        }
        let mut next = start.clone();
        let mut values = vec![T::default(); start[count] as usize];
        pairs.for_each(|(list, value)| {
            values[next[list] as usize] = value;
            next[list] += 1;
        });
        Self { start, values }
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.values.extend(list);
        self.start.push(u32::try_from(self.values.len()).expect("fewer than 2^32 entries"));
    }

    pub fn append(&mut self, mut other: Self) {
        if self.is_empty() {
            *self = other;
            return;
        }
        let base = self.values.len() as u32;
        self.start.extend(other.start[1..].iter().map(|start| base + start));
        self.values.append(&mut other.values);
    }

    /// Keeps the first `count` lists.
    pub fn truncate(&mut self, count: usize) {
        self.start.truncate(count + 1);
        self.values.truncate(self.start[self.len()] as usize);
    }

    pub fn values_mut(&mut self) -> &mut [T] {
        &mut self.values
    }

    pub fn len(&self) -> usize {
        self.start.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Where the list lies in `values()`.
    #[inline]
    pub fn range(&self, list: usize) -> Range<usize> {
        self.start[list] as usize..self.start[list + 1] as usize
    }

    pub fn starts(&self) -> &[u32] {
        &self.start
    }

    pub fn values(&self) -> &[T] {
        &self.values
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        (0..self.len()).map(|list| &self[list])
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.values[self.range(list)]
    }
}

impl<T, L: IntoIterator<Item = T>> FromIterator<L> for Lists<T> {
    fn from_iter<I: IntoIterator<Item = L>>(source: I) -> Self {
        let mut lists = Self::default();
        source.into_iter().for_each(|list| lists.push(list));
        lists
    }
}
