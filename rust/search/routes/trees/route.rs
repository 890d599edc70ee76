//! A route that is stored in place.

pub const NONE: u32 = u32::MAX;
/// Ten lanes and the hubs between them. Longer routes of a start or a list are kept, but none is made.
const INLINE: usize = 19;

/// The arcs of a route in the making.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Draft {
    len: u32,
    arcs: [u32; INLINE],
}

impl Draft {
    #[inline]
    pub fn of(arcs: &[u32]) -> Self {
        let mut draft = Self::default();
        draft.extend(arcs);
        draft
    }

    /// Adds arc `a`, unless it is `NONE`.
    #[inline(always)]
    pub fn push(&mut self, a: u32) {
        if a != NONE {
            if let Some(slot) = self.arcs.get_mut(self.len as usize) {
                *slot = a;
            }
            self.len += 1;
        }
    }

    #[inline(always)]
    pub fn extend(&mut self, arcs: &[u32]) {
        arcs.iter().for_each(|&a| self.push(a));
    }

    /// `None` if there are too many.
    #[inline(always)]
    pub fn arcs(&self) -> Option<&[u32]> {
        self.arcs.get(..self.len as usize)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Legs {
    Direct,
    Inline(Draft),
    /// A position among the forest's long routes.
    Long(u32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TreeRoute {
    /// Its path, flow or direct cost.
    pub cost: f64,
    /// The most that its waits may add up to.
    pub slack: f64,
    pub legs: Legs,
}

impl TreeRoute {
    #[inline(always)]
    pub fn is_direct(&self) -> bool {
        matches!(self.legs, Legs::Direct)
    }
}
