//! An index's figures, and the paper's table of its size by component.

use serde_json::{Value, json};

use super::file::Index;

const REGION_COLUMNS: [&str; 6] = [
    "first_segment",
    "last_segment",
    "segments",
    "bases",
    "kept_walks",
    "added_walks",
];

pub struct Stats {
    figures: Vec<(&'static str, u64)>,
    /// Sections with one prefix, and their bytes.
    components: Vec<(String, u64)>,
    nodes: u64,
    regions: Vec<[Value; 6]>,
}

impl Stats {
    pub fn new(index: &Index) -> Self {
        let (view, graph) = (index.view(), index.view().graph.facts);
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
        let regions = view.graph.regions.iter().map(|&region| {
            let fields: [u64; 6] = bytemuck::cast(region);
            std::array::from_fn(|i| match i {
                0 | 1 => json!(view.graph.names.string(fields[i] as u32 as usize)),
                _ => json!(fields[i]),
            })
        });
        Self {
            figures: [
                ("format_version", u64::from(index.contents.version)),
                ("order", graph.order),
                ("max_walks", graph.max_walks),
                ("sample_period", graph.sample_period),
                ("segments", view.graph.input_segments()),
                ("links", view.graph.input_links()),
                ("paths", graph.paths),
                ("positions", 2 * graph.bases),
                ("nodes", view.facts.nodes),
                ("edges", view.facts.edges),
                ("sampled_nodes", view.samples.entries.len()),
                ("thinned_regions", view.graph.regions.len() as u64),
                ("bytes", index.bytes()),
            ]
            .into_iter()
            .chain((view.graph.tiling).map(|it| ("overlapping_links", it.overlapping_links())))
            .chain((graph.compact != 0).then_some(("compact", 1)))
            .collect(),
            components,
            nodes: view.facts.nodes,
            regions: regions.collect(),
        }
    }

    fn bits_per_node(&self, bytes: u64) -> f64 {
        (800.0 * bytes as f64 / self.nodes as f64).round() / 100.0
    }

    pub fn table(&self) -> String {
        let figure = |(key, value): &(&str, u64)| format!("{key}\t{value}\n");
        let figures: String = self.figures.iter().map(figure).collect();
        let total = self.components.iter().map(|component| component.1).sum();
        let row = |(name, bytes): &(String, u64)| {
            format!("{name}\t{bytes}\t{:.2}\n", self.bits_per_node(*bytes))
        };
        let rows: String = self.components.iter().map(row).collect();
        let total = row(&("total".into(), total));
        format!("{figures}\ncomponent\tbytes\tbits_per_node\n{rows}{total}")
    }

    pub fn region_table(&self) -> String {
        let text = |value: &Value| value.as_str().map_or(value.to_string(), str::to_owned);
        let row = |region: &[Value; 6]| region.each_ref().map(text).join("\t") + "\n";
        let rows: String = self.regions.iter().map(row).collect();
        format!("#{}\n{rows}", REGION_COLUMNS.join("\t"))
    }

    pub fn json(&self) -> Value {
        let mut json = Value::from_iter(self.figures.iter().copied());
        let size = |bytes| json!({"bytes": bytes, "bits_per_node": self.bits_per_node(bytes)});
        let component = |(name, bytes): &(String, u64)| (name.clone(), size(*bytes));
        json["components"] = self.components.iter().map(component).collect();
        let region =
            |region: &[Value; 6]| Value::from_iter(REGION_COLUMNS.into_iter().zip(region.clone()));
        json["regions"] = self.regions.iter().map(region).collect();
        json
    }
}
