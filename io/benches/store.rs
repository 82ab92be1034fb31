//! Times a result of a million triangles beside plain HDF5 on the same arrays, and the steps of a
//! long series. Runs alone or under `mpirun`, in the folder that `TMPDIR` names.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Instant;

use faying_cluster::{Comm, Launch};
use faying_coupling::{Attachment, Boundary, Discretization, Location, Mesh, Shape, Volume};
use faying_io::store::{self, Coordinates, Placed, Series};

const ROUNDS: usize = 15;

/// This rank's rows of a square of `side` by `side` pairs of triangles, with two fields.
fn sheet(comm: &Comm, side: u64) -> Discretization {
    let (rows, across) = (comm.share(side), side as u32 + 1);
    let ids = Vec::from_iter(rows.start * (side + 1)..(rows.end + 1) * (side + 1));
    let point = |id: &u64| [(id % (side + 1)) as f64, (id / (side + 1)) as f64, (*id as f64).sin()];
    let points: Vec<_> = ids.iter().map(point).collect();
    let corners = (0..(rows.end - rows.start) as u32)
        .flat_map(|row| (0..side as u32).map(move |column| row * across + column))
        .flat_map(|node| [0, 1, across + 1, 0, across + 1, across].map(|step| node + step));
    let cells = Vec::from_iter(2 * side * rows.start..2 * side * rows.end);
    let pressure = Vec::from_iter(cells.iter().map(|&id| id as f64));
    let mesh = Mesh::new(&*points).with_cells(Shape::Triangle, &corners.collect::<Vec<_>>());
    let mut sheet =
        Discretization::new(comm, "sheet", mesh.with_node_ids(ids).with_cell_ids(cells)).unwrap();
    sheet.attach("force", Attachment::new(Location::Nodes, 3, points.as_flattened())).unwrap();
    sheet.attach("pressure", Attachment::new(Location::Cells, 1, pressure)).unwrap();
    sheet
}

/// The arrays of a result, each already as it lies in the file.
struct Plain {
    reals: Vec<Vec<f64>>,
    connectivity: Vec<i32>,
}

impl Plain {
    fn new(sheet: &Discretization) -> Self {
        let mesh = sheet.partition().mesh();
        let column = |nth: usize| mesh.points().iter().map(|point| point[nth % 3]).collect();
        let pressure = sheet.attachment("pressure").unwrap().values().to_vec();
        let nodes = mesh.cells().flat_map(|(_, nodes)| nodes).map(|&node| node as i32);
        Self {
            reals: (0..6).map(column).chain([pressure]).collect(),
            connectivity: nodes.collect(),
        }
    }

    fn builder(comm: &Comm) -> hdf5::FileBuilder {
        let mut builder = hdf5::File::with_options();
        if let Some(ranks) = comm.raw() {
            builder.with_fapl(|access| access.mpio(ranks, None));
        }
        builder
    }

    fn write(&self, comm: &Comm, path: &Path) {
        fn put<T: hdf5::H5Type>(comm: &Comm, file: &hdf5::File, name: &str, values: &[T]) {
            let (first, total) = comm.offset(values.len() as u64);
            let array =
                file.new_dataset::<T>().no_fill_value().shape(total as usize).create(name).unwrap();
            array.write_slice(values, first as usize..first as usize + values.len()).unwrap();
        }
        let file = Self::builder(comm).create(path).unwrap();
        self.reals
            .iter()
            .enumerate()
            .for_each(|(nth, values)| put(comm, &file, &nth.to_string(), values));
        put(comm, &file, "connectivity", &self.connectivity);
        file.close().unwrap();
    }

    fn read(comm: &Comm, path: &Path) -> Self {
        fn get<T: hdf5::H5Type>(comm: &Comm, file: &hdf5::File, name: &str) -> Vec<T> {
            let array = file.dataset(name).unwrap();
            let share = comm.share(array.size() as u64);
            array
                .read_slice_1d(share.start as usize..share.end as usize)
                .unwrap()
                .into_raw_vec_and_offset()
                .0
        }
        let file = hdf5::File::open(path).unwrap();
        let reals = (0..7).map(|nth| get(comm, &file, &nth.to_string())).collect();
        Self { reals, connectivity: get(comm, &file, "connectivity") }
    }
}

/// The slowest rank's milliseconds.
fn time<T>(comm: &Comm, work: impl FnOnce() -> T) -> f64 {
    // Else the allocator may hand one side the pages that the other has just freed.
    #[cfg(target_env = "gnu")]
    // SAFETY: it only gives free memory back to the system.
    unsafe {
        libc::malloc_trim(0);
    }
    comm.barrier();
    let start = Instant::now();
    let _result = std::hint::black_box(work());
    comm.max(start.elapsed().as_secs_f64() * 1e3)
}

fn median(times: impl IntoIterator<Item = f64>) -> f64 {
    let mut times = Vec::from_iter(times);
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn result(comm: &Comm, folder: &Path, volume: &Volume) -> String {
    let (sheet, [ours, theirs]) =
        (sheet(comm, 708), ["result.cgns", "plain.h5"].map(|name| folder.join(name)));
    let (plain, placed) =
        (Plain::new(&sheet), [Placed { volume: 0, boundary: 0, discretization: &sheet }]);
    let round = |_| {
        let times = [
            time(comm, || store::save(comm, &ours, &[volume], &placed).unwrap()),
            time(comm, || plain.write(comm, &theirs)),
            time(comm, || File::open(&theirs).unwrap().sync_all().unwrap()),
            time(comm, || store::load(comm, &ours).unwrap()),
            time(comm, || Plain::read(comm, &theirs)),
        ];
        for path in [&ours, &theirs].into_iter().filter(|_| comm.is_root()) {
            std::fs::remove_file(path).unwrap();
        }
        times
    };
    let rounds: Vec<_> = (0..ROUNDS).map(round).collect();
    let [save, write, _, load, read] =
        [0, 1, 2, 3, 4].map(|nth| median(rounds.iter().map(|times| times[nth])));
    let synced = median(rounds.iter().map(|times| times[1] + times[2]));
    format!(
        "{} triangles on {} ranks, median of {ROUNDS}\n\
         save {save:6.1} ms, plain HDF5 {synced:6.1} ms, ratio {:.2} (both synced to the disk; \
         plain HDF5 without that {write:.1} ms)\n\
         load {load:6.1} ms, plain HDF5 {read:6.1} ms, ratio {:.2}",
        sheet.partition().cells().distinct(),
        comm.size(),
        save / synced,
        load / read,
    )
}

fn series(comm: &Comm, folder: &Path, volume: &Volume) -> String {
    const STEPS: usize = 2000;
    let sheet = sheet(comm, 30);
    let placed = [Placed { volume: 0, boundary: 0, discretization: &sheet }];
    let mut series = Series::create(comm, &folder.join("run.cgns"), &[volume], &placed).unwrap();
    let append = |step| {
        time(comm, || series.append(step as f64, &[volume], &placed, Coordinates::Initial).unwrap())
    };
    let times: Vec<_> = (0..STEPS).map(append).collect();
    let [first, last] = [&times[..100], &times[STEPS - 100..]].map(|times| median(times.to_vec()));
    format!(
        "a step of a small series: {first:.2} ms in the first 100 of {STEPS}, {last:.2} ms in the last"
    )
}

fn main() {
    let launch = Launch::join();
    let (comm, scratch) = (launch.comm(), tempfile::tempdir().unwrap());
    let folder = PathBuf::from(comm.broadcast(0, || OsString::from(scratch.path())));
    let volume = Volume { boundaries: vec![Boundary::default()], ..Volume::default() };
    for measure in [result, series] {
        let report = measure(comm, &folder, &volume);
        if comm.is_root() {
            println!("{report}");
        }
    }
}
