//! An index's figures, and the paper's table of its size by component.

use serde_json::{Map, Value, json};

use super::Index;

const REGION_COLUMNS: [&str; 6] = [
    "first_segment",
    "last_segment",
    "segments",
    "bases",
    "kept_walks",
    "added_walks",
];

pub struct Stats {
    figures: [(&'static str, u64); 13],
    /// Sections with one prefix, and their bytes.
    components: Vec<(String, u64)>,
    nodes: u64,
    regions: Vec<[Value; 6]>,
}

impl Stats {
    pub fn new(index: &Index) -> Self {
        let (view, graph) = (index.view(), index.view().graph);
        let mut components: Vec<(String, u64)> = Vec::new();
        for (tag, bytes) in index.sections() {
            let name = tag.split('.').next().unwrap_or_default();
            match components.iter_mut().find(|component| component.0 == name) {
                Some(component) => component.1 += bytes,
                None => components.push((name.to_owned(), bytes)),
            }
        }
        // The facts, the table of contents and the padding are too small for rows of their own.
        components.retain(|component| component.0 != "index");
        let listed: u64 = components.iter().map(|component| component.1).sum();
        components.push(("header".into(), index.bytes() - listed));
        let name = |segment: u64| json!(view.names.string(segment as u32 as usize));
        let regions = view.regions.iter().map(|region| {
            let [a, b, c, d] = [
                region.segments,
                region.bases,
                region.kept_walks,
                region.added_walks,
            ]
            .map(Value::from);
            [
                name(region.first_segment),
                name(region.last_segment),
                a,
                b,
                c,
                d,
            ]
        });
        Self {
            figures: [
                ("format_version", u64::from(index.contents.version)),
                ("order", graph.order),
                ("max_walks", graph.budget),
                ("sample_period", graph.sample_period),
                ("segments", graph.segments),
                ("links", graph.links),
                ("paths", graph.paths),
                ("positions", 2 * graph.bases),
                ("nodes", view.facts.nodes),
                ("edges", view.facts.edges),
                ("sampled_nodes", view.samples.entries.len()),
                ("thinned_regions", view.regions.len() as u64),
                ("bytes", index.bytes()),
            ],
            components,
            nodes: view.facts.nodes,
            regions: regions.collect(),
        }
    }

    fn bits_per_node(&self, bytes: u64) -> f64 {
        (800.0 * bytes as f64 / self.nodes as f64).round() / 100.0
    }

    pub fn table(&self) -> String {
        let figures = self
            .figures
            .iter()
            .map(|(key, value)| format!("{key}\t{value}\n"));
        let total = (
            "total".to_owned(),
            self.components.iter().map(|component| component.1).sum(),
        );
        let row = |(name, bytes): &(String, u64)| {
            format!("{name}\t{bytes}\t{:.2}\n", self.bits_per_node(*bytes))
        };
        let rows = self.components.iter().chain([&total]).map(row);
        figures
            .chain(["\ncomponent\tbytes\tbits_per_node\n".into()])
            .chain(rows)
            .collect()
    }

    pub fn region_table(&self) -> String {
        let text = |value: &Value| {
            value
                .as_str()
                .map_or_else(|| value.to_string(), str::to_owned)
        };
        let rows = self
            .regions
            .iter()
            .map(|region| region.each_ref().map(text).join("\t") + "\n");
        [format!("#{}\n", REGION_COLUMNS.join("\t"))]
            .into_iter()
            .chain(rows)
            .collect()
    }

    pub fn json(&self) -> Value {
        let mut json = Value::from_iter(self.figures);
        let size = |bytes| json!({"bytes": bytes, "bits_per_node": self.bits_per_node(bytes)});
        let components: Map<_, _> = self
            .components
            .iter()
            .map(|(name, bytes)| (name.clone(), size(*bytes)))
            .collect();
        json["components"] = components.into();
        let region =
            |region: &[Value; 6]| Value::from_iter(REGION_COLUMNS.into_iter().zip(region.clone()));
        json["regions"] = self.regions.iter().map(region).collect();
        json
    }
}
