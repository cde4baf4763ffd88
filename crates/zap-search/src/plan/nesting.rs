//! What the fields of a query mean for nested documents.

use zap_analysis::Mapping;

/// The paths that hold nested documents, each with their depth. A root has depth 0.
#[derive(Debug)]
pub(crate) struct Nesting(Vec<(String, usize)>);

impl Nesting {
    pub(crate) fn new(mapping: &Mapping) -> Self {
        let paths = mapping.nested_paths();
        let depth = |path: &str| {
            let outer = path.match_indices('.').map(|(end, _)| &path[..end]);
            1 + outer.filter(|outer| paths.iter().any(|path| path == outer)).count()
        };
        Self(paths.iter().map(|path| (path.clone(), depth(path))).collect())
    }

    /// The deepest level that all `fields` share, if any of them lies deeper.
    pub(super) fn join_depth<'f>(&self, fields: impl FnOnce() -> Vec<&'f str>) -> Option<usize> {
        let fields = (!self.0.is_empty()).then(fields)?;
        let shared = self.deepest(|path| fields.iter().all(|field| is_within(field, path)));
        (shared < self.deepest_of_any(&fields)).then_some(shared)
    }

    /// Whether a query on `fields` has only root documents for hits.
    pub(super) fn reports_roots<'f>(&self, fields: impl FnOnce() -> Vec<&'f str>) -> bool {
        let fields = (!self.0.is_empty()).then(fields);
        fields.is_some_and(|fields| fields.contains(&"_id") || self.deepest_of_any(&fields) > 0)
    }

    fn deepest_of_any(&self, fields: &[&str]) -> usize {
        self.deepest(|path| fields.iter().any(|field| is_within(field, path)))
    }

    fn deepest(&self, applies: impl Fn(&str) -> bool) -> usize {
        self.0.iter().filter(|(path, _)| applies(path)).map(|&(_, depth)| depth).max().unwrap_or(0)
    }
}

/// Bleve does not look for a dot after the path, so `items_sold` is within `items`.
fn is_within(field: &str, path: &str) -> bool {
    field.starts_with(path)
}
