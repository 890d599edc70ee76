//! The choice of cut families.

use crate::mip::Family;
use crate::network::Features;

/// The families to separate.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    families: Vec<Family>,
    /// The greatest profit in a Gen-SAC-Pack row.
    pub(super) cap: u32,
}

impl Selection {
    /// From names such as `sac-pack` and `gen-sac-pack:3`; the error is the unknown name.
    pub fn parse<'a>(names: impl IntoIterator<Item = &'a str>) -> Result<Self, &'a str> {
        use Family::{CStrong, Cutset, GenSacPack, Lifted, Linking, Metric, SacPack};
        let mut selection = Self::default();
        for name in names {
            if let Some(cap) = name.strip_prefix("gen-sac-pack:") {
                selection.cap = cap.parse().ok().filter(|&cap| cap > 0).ok_or(name)?;
                selection.families.push(GenSacPack);
            } else {
                let plain = [Linking, SacPack, Lifted, CStrong, Cutset, Metric];
                selection.families.push(plain.into_iter().find(|f| f.name() == name).ok_or(name)?);
            }
        }
        // Linking rows are the simplest members of every single-arc family, and many fit in a round.
        if [SacPack, Lifted, GenSacPack, CStrong].into_iter().any(|family| selection.has(family)) {
            selection.families.push(Linking);
        }
        Ok(selection)
    }

    /// A selected family whose rows do not hold under the features.
    pub fn unfit_for(&self, features: Features) -> Option<Family> {
        self.families.iter().copied().find(|family| !family.supports().contains(features))
    }

    pub fn has(&self, family: Family) -> bool {
        self.families.contains(&family)
    }
}
