//! The results as tables of text.

use serde_json::Value;

/// The tables for what [`super::run`] returns.
pub fn tables(results: &Value) -> String {
    let rows = |key: &str| table(results[key].as_array().map_or(&[], Vec::as_slice));
    let reads = if results["simulated"] == true {
        "simulated"
    } else {
        "the given"
    };
    let mut text = format!(
        "# Queries, one at a time, in microseconds each (locate: for each position)\n{}\n\
         # Seeding {reads} reads in memory, with {} instructions\n{}",
        rows("queries"),
        results["instruction_set"].as_str().unwrap_or_default(),
        rows("throughput"),
    );
    if let row @ Value::Object(_) = &results["scaling"] {
        text += "\n# A run on one thread, from the files to GAF in a file, and its serial stages\n";
        text += &table(std::slice::from_ref(row));
    }
    text
}

/// A header, and a line for each of `rows`, in columns that are aligned to the right.
fn table(rows: &[Value]) -> String {
    let line = |row: &Value, text: fn(&str, &Value) -> String| {
        let pad = |(column, value): (&String, &Value)| {
            format!("{:>1$}", text(column, value), column.len().max(9))
        };
        Vec::from_iter(row.as_object().into_iter().flatten().map(pad)).join("  ") + "\n"
    };
    let header = rows.first().map(|row| line(row, |column, _| column.into()));
    let lines = rows
        .iter()
        .map(|row| line(row, |_, value| value.to_string().replace("null", "-")));
    header.into_iter().chain(lines).collect()
}
