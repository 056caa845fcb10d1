//! Aho and Corasick's search (1975) for many keywords in one pass.
//!
//! The keywords form a trie. A node's failure link leads to the longest proper suffix of its text
//! that is also in the trie, which is where the search goes on when the next character does not fit.

use crate::{Error, IndexMap, IndexSet, Limit, Result, graph};

#[derive(Clone, Debug)]
pub struct Keywords {
    pub keywords: Vec<String>,
    /// Numbered in the order they were made. The root is 0.
    pub nodes: Vec<TrieNode>,
}

#[derive(Clone, Debug, Default)]
pub struct TrieNode {
    children: IndexMap<char, usize>,
    pub failure: usize,
    /// The keywords that end here, longest first.
    pub output: Vec<usize>,
}

/// What one character of the text did.
#[derive(Clone, Debug)]
pub struct KeywordStep {
    pub character: char,
    pub from: usize,
    /// The nodes that failure links led to before the character fitted or the root was reached.
    pub failures: Vec<usize>,
    pub to: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct KeywordMatch {
    /// In characters, from 0.
    pub start: usize,
    pub keyword: usize,
}

impl TrieNode {
    pub fn children(&self) -> impl Iterator<Item = (char, usize)> {
        self.children.iter().map(|(&character, &child)| (character, child))
    }
}

impl Keywords {
    pub fn new(keywords: impl IntoIterator<Item = String>) -> Result<Self> {
        let keywords = Vec::from_iter(IndexSet::from_iter(keywords));
        if keywords.is_empty() || keywords.iter().any(String::is_empty) {
            return Err(Error::invalid("there must be keywords, and none may be empty"));
        }
        let mut nodes = vec![TrieNode::default()];
        for (index, keyword) in keywords.iter().enumerate() {
            let mut node = 0;
            for character in keyword.chars() {
                let count = nodes.len();
                node = *nodes[node].children.entry(character).or_insert(count);
                nodes.resize_with(count.max(node + 1), TrieNode::default);
                Limit::STATES.check(nodes.len())?;
            }
            nodes[node].output.push(index);
        }

        let shallow_first = graph::reach([0], |node: usize| nodes[node].children.values().copied());
        let mut trie = Self { keywords, nodes };
        for &parent in shallow_first.iter().skip(1) {
            for (character, child) in trie.nodes[parent].children.clone() {
                let failure = trie.step(trie.nodes[parent].failure, character).to;
                let inherited = trie.nodes[failure].output.clone();
                trie.nodes[child].failure = failure;
                trie.nodes[child].output.extend(inherited);
            }
        }
        Ok(trie)
    }

    /// A step for each character, and every match in order of its start.
    pub fn search(&self, text: &str) -> Result<(Vec<KeywordStep>, Vec<KeywordMatch>)> {
        let lengths: Vec<_> = self.keywords.iter().map(|it| it.chars().count()).collect();
        let (mut steps, mut matches, mut node) = (Vec::new(), Vec::new(), 0);
        for (end, character) in (1..).zip(text.chars()) {
            node = steps.push_mut(self.step(node, character)).to;
            let found = |&keyword: &usize| KeywordMatch { start: end - lengths[keyword], keyword };
            matches.extend(self.nodes[node].output.iter().map(found));
            Limit::WORK.check(matches.len())?;
        }
        matches.sort();
        Ok((steps, matches))
    }

    fn step(&self, from: usize, character: char) -> KeywordStep {
        let (mut node, mut failures) = (from, Vec::new());
        while node != 0 && !self.nodes[node].children.contains_key(&character) {
            node = self.nodes[node].failure;
            failures.push(node);
        }
        let to = self.nodes[node].children.get(&character).copied().unwrap_or(0);
        KeywordStep { character, from, failures, to }
    }
}
