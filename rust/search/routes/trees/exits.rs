//! Who leaves each site for each destination. *Sites* are the user's nodes, with each hub whole.

use crate::network::{Lists, Network};

/// The freight that leaves one site for one destination.
#[derive(Clone, Copy, Debug, Default)]
pub struct Exit {
    pub count: u32,
    /// If there is any, the commodity that stands for it: one that starts here, where possible.
    pub leader: u32,
    /// The leader's lane out of the site, and the position of that in its route.
    pub lane: u32,
    pub leg: u32,
    pub size: f32,
    /// What it last paid per size from here on.
    pub rate: f32,
}

#[derive(Clone, Debug)]
pub struct Exits {
    /// The sites that are destinations. Elsewhere a destination is a position in this list.
    pub destinations: Vec<u32>,
    /// Per commodity, its destination and its position among the commodities of that.
    places: Vec<(u32, u32)>,
    bound_for: Lists<u32>,
    /// Per site and destination.
    exits: Vec<Exit>,
    /// Per site, a row of bits with one for each commodity that leaves it. Destination `d` has the
    /// words `words[d]..words[d + 1]` of a row.
    members: Vec<u64>,
    words: Vec<usize>,
}

impl Exits {
    /// With no freight.
    pub fn new(network: &Network) -> Self {
        let ends = network.commodities.iter().map(|own| network.site(own.destination) as usize);
        let by_site = Lists::grouped(network.site_count(), ends.zip(0u32..));
        let sites = 0..network.site_count() as u32;
        let destinations: Vec<u32> = sites.filter(|&at| !by_site[at as usize].is_empty()).collect();
        let bound_for: Lists<u32> =
            destinations.iter().map(|&at| by_site[at as usize].iter().copied()).collect();
        let (mut places, mut words) = (vec![(0, 0); network.commodities.len()], vec![0]);
        for (d, own) in bound_for.iter().enumerate() {
            own.iter().zip(0..).for_each(|(&k, rank)| places[k as usize] = (d as u32, rank));
            words.push(words[d] + own.len().div_ceil(64));
        }
        Self {
            exits: vec![Exit::default(); network.site_count() * destinations.len()],
            members: vec![0; network.site_count() * words[destinations.len()]],
            destinations,
            places,
            bound_for,
            words,
        }
    }

    #[inline(always)]
    pub fn destination(&self, k: usize) -> usize {
        self.places[k].0 as usize
    }

    /// Those of a site, by destination.
    #[inline(always)]
    pub fn row(&self, site: u32) -> &[Exit] {
        &self.exits[site as usize * self.destinations.len()..][..self.destinations.len()]
    }

    #[inline(always)]
    pub fn at(&self, site: u32, d: usize) -> &Exit {
        &self.exits[site as usize * self.destinations.len() + d]
    }

    #[inline(always)]
    pub fn at_mut(&mut self, site: u32, d: usize) -> &mut Exit {
        &mut self.exits[site as usize * self.destinations.len() + d]
    }

    /// The commodities that leave `site` for destination `d`.
    #[inline(always)]
    pub fn members(&self, site: u32, d: usize) -> impl Iterator<Item = usize> {
        let words = &self.members[self.row_start(site)..][self.words[d]..self.words[d + 1]];
        words.iter().zip(self.bound_for[d].chunks(64)).flat_map(|(&word, commodities)| {
            let rest = |&word: &u64| Some(word & (word - 1)).filter(|&rest| rest != 0);
            let words = std::iter::successors((word != 0).then_some(word), rest);
            words.map(|word| commodities[word.trailing_zeros() as usize] as usize)
        })
    }

    /// Whether any commodity but `k` leaves `site` for its destination.
    #[inline(always)]
    pub fn has_others(&self, site: u32, k: usize) -> bool {
        let exit = self.at(site, self.destination(k));
        exit.count > u32::from(exit.leader as usize == k)
    }

    /// Commodity `k` leaves `site` on `lane`, which is at position `leg` of its route.
    #[inline]
    pub fn join(&mut self, site: u32, k: usize, size: f32, lane: u32, leg: u32) {
        let exit = self.flip(site, k);
        if exit.count == 0 || (leg == 0 && exit.leg > 0) {
            (exit.leader, exit.lane, exit.leg) = (k as u32, lane, leg);
        }
        exit.size = if exit.count == 0 { size } else { exit.size + size };
        exit.count += 1;
    }

    /// It no longer does. Returns the new leader, if one is needed, whose lane and leg must be set.
    #[inline]
    pub fn quit(&mut self, site: u32, k: usize, size: f32) -> Option<usize> {
        let exit = self.flip(site, k);
        (exit.count, exit.size) = (exit.count - 1, exit.size - size);
        if exit.leader as usize != k {
            return None;
        }
        let d = self.destination(k);
        let leader = self.members(site, d).next()?;
        self.at_mut(site, d).leader = leader as u32;
        Some(leader)
    }

    #[inline(always)]
    fn flip(&mut self, site: u32, k: usize) -> &mut Exit {
        let (d, rank) = (self.destination(k), self.places[k].1 as usize);
        let word = self.row_start(site) + self.words[d] + rank / 64;
        self.members[word] ^= 1 << (rank % 64);
        self.at_mut(site, d)
    }

    #[inline(always)]
    fn row_start(&self, site: u32) -> usize {
        site as usize * self.words[self.destinations.len()]
    }
}
