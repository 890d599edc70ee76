//! Items, and the greedy fill of those sorted by falling profit per weight.

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Item {
    pub profit: f64,
    pub weight: f64,
    pub ratio: f64,
    pub id: u32,
}

/// A greedy fill: the items before `next` in the sorted order.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Prefix {
    pub next: usize,
    pub weight: f64,
    pub profit: f64,
}

impl Prefix {
    /// Moves to the longest prefix that fits in `room`, and returns the fractional optimum.
    pub fn fit(&mut self, items: &[Item], room: f64) -> f64 {
        while self.weight > room {
            self.next -= 1;
            self.weight -= items[self.next].weight;
            self.profit -= items[self.next].profit;
        }
        while let Some(item) = items.get(self.next) {
            if self.weight + item.weight > room {
                return self.profit + (room - self.weight) * item.ratio;
            }
            self.next += 1;
            self.weight += item.weight;
            self.profit += item.profit;
        }
        self.profit
    }
}
