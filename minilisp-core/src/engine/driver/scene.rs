//! Where a run of the engine is, in the terms of the program as it was written.

use super::Run;
use crate::heap::word::Word;
use crate::runtime::State;
use crate::runtime::blame::{Scene, Spot};
use minilisp_syntax::collections::IndexedMap;

/// How many frames out to look for an `and` or an `or`.
const NEAR: usize = 64;

/// The node of an instruction, and the inlined calls around it.
pub(super) fn spots(state: &State, pc: usize) -> impl Iterator<Item = Spot<'_>> {
    let site =
        state.code.site(pc).and_then(|(unit, site)| Some((unit, unit.bytecode()?, site.node)));
    site.into_iter().flat_map(|(unit, code, node)| {
        code.inlining.outwards(node).map(move |node| Spot { unit, node })
    })
}

impl Run {
    #[cold]
    pub(super) fn scene<'a>(&self, state: &'a State) -> Scene<'a> {
        let (here, frames) = (self.at.cursor, state.frames.iter().skip(self.floor.frames).rev());
        let (mut sites, mut numbers) = (Vec::<(usize, usize)>::new(), IndexedMap::default());
        for pc in frames.clone().map(|frame| frame.site as usize) {
            let number = *numbers.entry(pc).or_insert_with(|| {
                sites.push((pc, 0));
                sites.len() - 1
            });
            sites[number].1 += 1;
        }
        let mut calls: Vec<_> = spots(state, here.pc).map(|spot| (spot, 1)).collect();
        calls.extend(
            sites
                .into_iter()
                .flat_map(|(pc, times)| spots(state, pc).map(move |spot| (spot, times))),
        );
        let cursors = frames.map(|frame| (frame.site as usize, frame.base as usize));
        Scene {
            place: calls.iter().map(|call| call.0).find(|call| call.is_users()),
            is_in_prelude: calls.first().is_some_and(|call| !call.0.is_users()),
            decided: [(here.pc, here.base)]
                .into_iter()
                .chain(cursors)
                .take(NEAR)
                .find_map(|cursor| decided(state, cursor)),
            calls,
        }
    }
}

fn decided(state: &State, (pc, base): (usize, usize)) -> Option<Spot<'_>> {
    let slot = state.code.owner(pc)?;
    let (unit, offset) = (state.code.unit(slot), pc as u32 - state.code.start_of(slot));
    let code = unit.bytecode()?;
    let connective = code.connectives.iter().rfind(|connective| {
        connective.second.contains(&offset)
            && state.stack.get(base + connective.first as usize)
                == Some(&Word::boolean(connective.decisive))
    })?;
    Some(Spot { unit, node: code.inlining.outwards(connective.node).next()? })
}
