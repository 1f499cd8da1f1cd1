//! Every output of `graphseed seed`, checked against the graph and against the TSV.

mod common;

mod outputs {
    mod case;
    mod files;
    mod formats;
    mod summary;
}
