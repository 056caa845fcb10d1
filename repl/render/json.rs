//! JSON: the document's data, then its blocks under the key `blocks`.

use serde::Serialize;
use serde_json::{Map, Value};

use super::{Block, Document};

pub(super) fn document(document: &Document) -> String {
    #[derive(Serialize)]
    struct Object<'a> {
        #[serde(flatten)]
        data: &'a Map<String, Value>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        blocks: Vec<&'a Block>,
    }

    let blocks = document.blocks.iter().filter(|block| !matches!(block, Block::Illustration(_)));
    let object = Object { data: &document.data, blocks: blocks.collect() };
    serde_json::to_string_pretty(&object).expect("every key is a string") + "\n"
}
