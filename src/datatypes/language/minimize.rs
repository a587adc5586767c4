//! Hopcroft's minimization (1971), which stays fast on the long chains that length bounds make.

use super::alphabet::Alphabet;
use super::dfa::Dfa;

/// The automaton with the fewest states and classes that accepts the same strings.
pub fn minimize(dfa: &Dfa) -> Dfa {
    let partition = equivalent_states(dfa);
    let mut numbers = vec![u32::MAX; partition.blocks.len()];
    let mut kept = Vec::new();
    for state in dfa.states() {
        let number = &mut numbers[partition.block_of[state as usize]];
        if *number == u32::MAX {
            *number = kept.len() as u32;
            kept.push(state);
        }
    }
    let target = |state: u32, class: usize| numbers[partition.block_of[dfa.row(state)[class] as usize]];

    let mut columns = rustc_hash::FxHashMap::default();
    let column_of: Vec<usize> = (0..dfa.alphabet.len())
        .map(|class| {
            *columns.entry(kept.iter().map(|&state| target(state, class)).collect::<Vec<_>>()).or_insert(class)
        })
        .collect();
    let column = |ch| dfa.alphabet.class(ch).map(|class| column_of[class]);
    let alphabet = Alphabet::by_key(dfa.alphabet.ranges(), column);
    let classes: Vec<usize> = alphabet.examples.iter().filter_map(|&ch| column(ch)).collect();
    let table = kept.iter().flat_map(|&state| classes.iter().map(move |&class| target(state, class))).collect();
    Dfa { alphabet, table, accepting: kept.iter().map(|&state| dfa.accepts(state)).collect() }
}

fn equivalent_states(dfa: &Dfa) -> Partition {
    let incoming = dfa.incoming();
    let width = dfa.alphabet.len() as u32;
    let mut partition = Partition::whole(dfa.len());
    let mut pending = Vec::new();
    partition.split(&dfa.states().filter(|&state| dfa.accepts(state)).collect::<Vec<_>>(), &mut pending);
    let mut sources = vec![Vec::new(); width as usize];
    let mut classes = Vec::new();
    while let Some(splitter) = pending.pop() {
        let Block { start, end, .. } = partition.blocks[splitter];
        for &position in partition.states[start..end].iter().flat_map(|&state| incoming.of(state)) {
            let class = (position % width) as usize;
            if sources[class].is_empty() {
                classes.push(class);
            }
            sources[class].push(position / width);
        }
        for class in classes.drain(..) {
            partition.split(&sources[class], &mut pending);
            sources[class].clear();
        }
    }
    partition
}

/// The states, ordered so that each block is a slice.
struct Partition {
    states: Vec<u32>,
    place: Vec<usize>,
    block_of: Vec<usize>,
    blocks: Vec<Block>,
    touched: Vec<usize>,
}

/// The states before `marked` are about to be split off.
#[derive(Clone, Copy)]
struct Block {
    start: usize,
    marked: usize,
    end: usize,
}

impl Partition {
    fn whole(size: usize) -> Self {
        Self {
            states: (0..size as u32).collect(),
            place: (0..size).collect(),
            block_of: vec![0; size],
            blocks: vec![Block { start: 0, marked: 0, end: size }],
            touched: Vec::new(),
        }
    }

    /// Parts these distinct states from the rest of their blocks. The smaller half is the new block.
    fn split(&mut self, states: &[u32], new_blocks: &mut Vec<usize>) {
        for &state in states {
            let number = self.block_of[state as usize];
            let block = &mut self.blocks[number];
            if block.marked == block.start {
                self.touched.push(number);
            }
            let displaced = self.states[block.marked];
            self.states.swap(block.marked, self.place[state as usize]);
            self.place.swap(displaced as usize, state as usize);
            block.marked += 1;
        }
        while let Some(number) = self.touched.pop() {
            let Block { start, marked, end } = self.blocks[number];
            let (front, back) = (Block { start, marked: start, end: marked }, Block { start: marked, marked, end });
            let (smaller, larger) = if marked - start <= end - marked { (front, back) } else { (back, front) };
            self.blocks[number] = larger;
            if smaller.start < smaller.end {
                for &state in &self.states[smaller.start..smaller.end] {
                    self.block_of[state as usize] = self.blocks.len();
                }
                new_blocks.push(self.blocks.len());
                self.blocks.push(smaller);
            }
        }
    }
}
