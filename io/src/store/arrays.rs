//! Writing a file from all ranks, and moving arrays between memory and file.

use std::fs::File;
use std::io::Write;
use std::path::Path;

use faying_cluster::{Comm, Error, ErrorKind, Result, zeroed};

use super::system::start_flushing;
use crate::cgns::tree::{Array, Draft, Editor, Number, WINDOW, reserve};
use crate::output::write_atomically;

/// A failure to write, whose message does not yet name the file.
pub(super) fn unwritten(cause: impl ToString) -> Error {
    Error::new(ErrorKind::Io, cause.to_string())
}

/// Writes a file under `path`: rank 0 writes the tree that `draft` gives it, then all ranks `fill`
/// its arrays.
pub(super) fn write_file(
    comm: &Comm,
    path: &Path,
    draft: impl FnOnce() -> Result<Vec<Draft>>,
    fill: impl FnOnce(&mut Output),
) -> Result<()> {
    write_atomically(comm, path, |temporary| {
        let open = || File::options().write(true).open(temporary);
        comm.on_root(|| {
            let nodes = draft()?;
            let (image, mut file) = (Draft::image(&nodes)?, open().map_err(unwritten)?);
            let bytes = image.len() as u64 + nodes.iter().map(Draft::room).sum::<u64>();
            reserve(&file, 0..bytes).and_then(|()| file.write_all(&image)).map_err(unwritten)?;
            if comm.size() > 1 {
                place_arrays(temporary, &nodes).map_err(unwritten)
            } else {
                Ok(())
            }
        })?;
        // Parallel HDF5 would hang if only some ranks could open it.
        let file =
            comm.agree(open().map_err(|e| unwritten(e).hint("all ranks must see the folder")))?;
        let editor = comm.agree(Editor::open(comm, temporary).map_err(unwritten))?;
        let mut output = Output { editor, file, outcome: Ok(()) };
        fill(&mut output);
        let closed = output.editor.close();
        output.outcome.and(closed).map_err(unwritten)
    })
}

/// Gives each array its place in the file. HDF5 1.12 leaves that to each rank's first write, so
/// ranks would disagree about all places after an array of which some have no part.
fn place_arrays(file: &Path, nodes: &[Draft]) -> Result<()> {
    let editor = Editor::open(&Comm::serial(), file)?;
    let mut paths = nodes.iter().flat_map(|node| node.unfilled(""));
    let placed = paths.try_for_each(|path| editor.slot(&path)?.write(0, &[0_i32]));
    placed.and(editor.close())
}

/// The arrays of a file that is being written. After a failure it goes through the motions, so
/// that the ranks stay in step. Its methods are collective.
pub(super) struct Output {
    editor: Editor,
    /// The same file, outside the library.
    file: File,
    outcome: Result<()>,
}

impl Output {
    fn attempt(&mut self, write: impl FnOnce(&Editor) -> Result<()>) {
        let written = write(&self.editor);
        start_flushing(&self.file);
        if self.outcome.is_ok() {
            self.outcome = written;
        }
    }

    /// Writes this rank's part of an array, from item `first` on.
    pub fn write<T: Number>(&mut self, path: &str, first: u64, values: &[T]) {
        self.attempt(|editor| editor.slot(path)?.write(first, values));
    }

    /// As [`write`](Self::write), for values that are not in memory together.
    pub fn stream<T: Number>(&mut self, path: &str, first: u64, values: impl Iterator<Item = T>) {
        self.attempt(|editor| {
            let (slot, mut next, mut outcome) = (editor.slot(path)?, first, Ok(()));
            let mut window = Vec::with_capacity(2 * WINDOW as usize);
            values.for_each(|value| {
                window.push(value);
                if window.len() == 2 * WINDOW as usize {
                    outcome = outcome.clone().and_then(|()| slot.write(next, &window));
                    next += window.len() as u64;
                    window.clear();
                }
            });
            outcome.and_then(|()| slot.write(next, &window))
        });
    }

    /// Writes each column of `rows` to its own array, from row `first` on.
    pub fn columns(&mut self, paths: &[String], first: u64, rows: &[f64]) {
        if let [path] = paths {
            return self.write(path, first, rows);
        }
        self.attempt(|editor| {
            let slots = paths.iter().map(|path| editor.slot(path)).collect::<Result<Vec<_>>>()?;
            let (width, mut window) = (slots.len(), Vec::new());
            for (rows, first) in
                rows.chunks(WINDOW as usize * width).zip((first..).step_by(WINDOW as usize))
            {
                for (column, slot) in slots.iter().enumerate() {
                    window.clear();
                    window.extend(rows.chunks_exact(width).map(|row| row[column]));
                    slot.write(first, &window)?;
                }
            }
            Ok(())
        });
    }
}

/// These rows of a table that has an array for each column.
pub(super) fn read_columns(columns: &[Array], rows: std::ops::Range<u64>) -> Result<Vec<f64>> {
    let width = columns.len();
    let mut table = zeroed((rows.end - rows.start) as usize * width);
    if let [column] = columns {
        return column.read_into(rows.start, &mut table).map(|()| table);
    }
    let mut window = vec![0.0; WINDOW.min(rows.end - rows.start) as usize];
    for (part, first) in
        table.chunks_mut(WINDOW as usize * width).zip(rows.step_by(WINDOW as usize))
    {
        let window = &mut window[..part.len() / width];
        for (index, column) in columns.iter().enumerate() {
            column.read_into(first, window)?;
            part.chunks_exact_mut(width).zip(&*window).for_each(|(row, &value)| row[index] = value);
        }
    }
    Ok(table)
}
