//! The knapsack for small whole profits, as the cuts have: a dynamic program indexed by profit.

/// One table answers every unit count.
#[derive(Clone, Debug)]
pub struct ProfitTable {
    /// The least volume that earns at least the index; cut off above `room`.
    lightest: Vec<i64>,
    room: i64,
}

impl ProfitTable {
    pub fn new(room: i64) -> Self {
        Self { lightest: vec![0], room }
    }

    pub fn add(&mut self, profit: u32, volume: i64) {
        let (profit, known) = (profit as usize, self.lightest.len());
        if profit == 0 || volume > self.room {
            return;
        }
        let reach = self.lightest.partition_point(|&least| least <= self.room - volume) + profit;
        self.lightest.resize(known.max(reach), i64::MAX);
        for total in (1..reach).rev() {
            let with = self.lightest[total.saturating_sub(profit)] + volume;
            self.lightest[total] = self.lightest[total].min(with);
        }
    }

    /// The most profit that fits in `room`, which is not negative.
    pub fn best(&self, room: i64) -> u32 {
        self.lightest.partition_point(|&least| least <= room) as u32 - 1
    }

    pub fn lightest(&self) -> &[i64] {
        &self.lightest
    }
}
