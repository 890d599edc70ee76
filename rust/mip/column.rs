//! What a column of the integer model stands for.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Column {
    Direct {
        commodity: u32,
    },
    /// Binary: the arc has exactly this many units.
    Level {
        arc: u32,
        units: i64,
    },
    Units {
        arc: u32,
    },
    /// Units past the top level, for shorter waits. It follows that level's column.
    Extra {
        arc: u32,
    },
    /// Units that hold no load and that no promise needs.
    Spare {
        arc: u32,
    },
    /// A fleet's empty runs.
    Empty {
        arc: u32,
    },
    Path {
        commodity: u32,
        /// Among the commodity's paths. A path has a column for each frequency.
        path: u32,
    },
    Flow {
        commodity: u32,
        arc: u32,
    },
    /// Binary: freight for the commodity's destination leaves the arc's tail for its head. They are
    /// the first commodity and arc with those ends.
    NextStop {
        commodity: u32,
        arc: u32,
    },
    /// One over the arc's units.
    Headway {
        arc: u32,
    },
    /// The weight of one count in that.
    Mix {
        arc: u32,
        units: i64,
    },
    /// The arc's headway if the commodity takes it.
    Delay {
        commodity: u32,
        arc: u32,
    },
}
