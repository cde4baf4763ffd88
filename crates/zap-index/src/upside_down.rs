//! Indexes of Bleve's older `upside_down` kind, and their conversion to scorch.

use std::fs::{File, TryLockError};
use std::io::BufWriter;
use std::path::{Path, PathBuf};

use zap_analysis::{Mapping, Omission, Omissions, ScoringModel};
use zap_segment::fs::{Bytes, PendingFile};
use zap_segment::{DecodeError, Effect, Fault, Finding, Note, Report};
use zap_upside_down::{Converted, DEFAULT_BUCKET, OpenError, Store, ToZap};

use crate::directory::{Directory, is_absent};
use crate::heritage::Heritage;
use crate::meta::Meta;
use crate::snapshot::MAPPING_KEY;
use crate::{Error, IndexWriter, Result, Snapshot};

/// An `upside_down` index in the BoltDB store.
///
/// Bleve changes that one file in place, so this holds the shared lock on it until it is dropped.
/// An application that wants to write waits for that.
#[derive(Debug)]
pub struct UpsideDownIndex {
    directory: Directory,
    meta: Meta,
    bytes: Bytes,
    _lock: File,
}

impl UpsideDownIndex {
    /// Whether `path` is the directory of an `upside_down` index, sound or not, in any store.
    pub fn is_at(path: impl AsRef<Path>) -> bool {
        Meta::is_upside_down(&Directory(path.as_ref().to_owned()))
    }

    /// Opens the index, or fails with [`Error::Locked`] if an application has it open for writing.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let directory = Directory::existing(path.as_ref())?;
        let (meta, store) = (Meta::read_upside_down(&directory)?, directory.store());
        match store.metadata() {
            Ok(file) if file.is_file() => {}
            Ok(_) => return Err(damaged(&store, "this is not a regular file")),
            Err(error) if is_absent(&error) => return Err(damaged(&store, "the file is missing")),
            Err(error) => return Err(Error::io(error, &store)),
        }
        let lock = File::open(&store).map_err(|error| Error::io(error, &store))?;
        // Where files cannot be locked at all, Bleve cannot open the index either.
        if let Err(TryLockError::WouldBlock) = lock.try_lock_shared() {
            return Err(Error::Locked(directory.0));
        }
        let bytes = zap_segment::fs::map(&store).map_err(|error| Error::io(error, &store))?;
        let index = Self { directory, meta, bytes, _lock: lock };
        index.store()?;
        Ok(index)
    }

    /// The directory.
    pub fn path(&self) -> &Path {
        &self.directory.0
    }

    /// The size of its store in bytes.
    pub fn store_len(&self) -> u64 {
        self.bytes.len() as u64
    }

    /// Its rows. Each call reads the fields anew.
    pub fn store(&self) -> Result<Store<'_>> {
        let bucket = self.meta.bucket().map_or(DEFAULT_BUCKET, str::as_bytes);
        let path = self.directory.store();
        Store::open(&self.bytes, bucket).map_err(|error| match error {
            OpenError::Damaged(error) => self.blame(error),
            OpenError::NoBucket(_) => damaged(&path, error),
            other => Error::Unsupported { path, reason: other.to_string() },
        })
    }

    /// Names the store's file in an error from reading it.
    pub fn blame(&self, error: DecodeError) -> Error {
        let mut finding = Finding::decoding(Fault::Structure, &error);
        finding.fault = Fault::Structure;
        finding.in_file(self.directory.store()).into()
    }

    /// How its documents were analysed.
    pub fn mapping(&self) -> Result<Mapping> {
        let path = self.directory.store();
        let json = self.store()?.internal(MAPPING_KEY).map_err(|error| self.blame(error))?;
        let json = json.ok_or_else(|| damaged(&path, "it holds no mapping"))?;
        Mapping::from_json(json).map_err(|error| damaged(&path, error))
    }

    /// The application's own files and folders in the directory.
    pub fn side_files(&self) -> Result<Vec<PathBuf>> {
        self.directory.side_files()
    }

    /// What it holds that its documents' stored values lack. This goes through all rows.
    pub fn omissions(&self) -> Result<Omissions> {
        let (store, mut omissions) = (self.store()?, Omissions::default());
        let census = store.census(drop).map_err(|error| self.blame(error))?;
        for (field, counted) in store.fields().iter().zip(&census.fields) {
            if counted.hits > 0 && !counted.is_stored {
                omissions.add(Omission::Unstored, field.name());
            }
        }
        if !self.mapping().is_ok_and(|mapping| mapping == Mapping::default()) {
            omissions.add(Omission::Mapping, self.path().to_string_lossy());
        }
        for internal in store.internals() {
            let (key, _) = internal.map_err(|error| self.blame(error))?;
            if key != MAPPING_KEY {
                omissions.add(Omission::InternalValue, String::from_utf8_lossy(key));
            }
        }
        for path in self.side_files()? {
            let name = path.strip_prefix(self.path()).unwrap_or(&path);
            omissions.add(Omission::SideFile, name.to_string_lossy());
        }
        Ok(omissions)
    }

    /// Checks the index at `path` as [`Store::check`] does, and its settings and its mapping.
    ///
    /// Damage is in the report, also damage that keeps the index from opening.
    pub fn verify(
        path: impl AsRef<Path>,
        is_quick: bool,
        observe: impl FnMut(u64, u64),
    ) -> Result<Report> {
        let index = match Self::open(path) {
            Ok(index) => index,
            Err(error) => {
                // The advice for damaged metadata is a repair, which is for scorch.
                let mut finding = error.into_finding()?;
                finding.fault = Fault::Structure;
                return Ok([finding].into_iter().collect());
            }
        };
        let mut report = index.store()?.check(is_quick, observe);
        report.name_file(&index.directory.store());
        if let Err(error) = index.mapping() {
            report.push(error.into_finding()?);
        }
        Ok(report)
    }

    /// Writes a scorch index of one segment to `output`, whole or not at all, as
    /// [`IndexWriter`] does. `observe` is told how much of how much work is done.
    ///
    /// It has the documents, hits, internal values and side files of this one, and its owner and
    /// modes. Fields get doc values as the mapping says, so that they match later segments.
    pub fn convert(
        &self,
        settings: ToZap,
        output: impl AsRef<Path>,
        observe: impl FnMut(u64, u64),
    ) -> Result<Converted> {
        let (store, settings) = (self.store()?, self.with_doc_values(settings)?);
        let heritage = self.heritage(&store, &settings)?;
        let mut writer = IndexWriter::inheriting(output.as_ref(), heritage)?;
        let mut converted =
            writer.write_segment(|path| self.write(&store, &settings, path, observe))?;
        converted.notes.extend(writer.publish_if_balanced(None)?);
        Ok(converted)
    }

    /// The same for a lone segment, which has no mapping, internal values or side files.
    pub fn convert_to_segment(
        &self,
        settings: ToZap,
        output: impl AsRef<Path>,
        observe: impl FnMut(u64, u64),
    ) -> Result<Converted> {
        let settings = self.with_doc_values(settings)?;
        Ok(self.write(&self.store()?, &settings, output.as_ref(), observe)?)
    }

    fn with_doc_values(&self, settings: ToZap) -> Result<ToZap> {
        let (store, mapping) = (self.store()?, self.mapping()?);
        let fields = store.fields().iter().filter(|field| mapping.has_doc_values(&field.name()));
        Ok(settings.doc_values(fields.map(|field| field.id())))
    }

    fn write(
        &self,
        store: &Store<'_>,
        settings: &ToZap,
        path: &Path,
        observe: impl FnMut(u64, u64),
    ) -> zap_segment::Result<Converted> {
        let write = || {
            let mut file = PendingFile::create(path)?;
            let mut converted = settings.write(store, BufWriter::new(&mut file), observe)?;
            let written = zap_segment::Segment::from_bytes(file.contents()?)?;
            zap_segment::Error::check_count(converted.doc_count, written.doc_count().into())?;
            drop(written);
            file.publish()?;
            converted.notes.iter_mut().for_each(|note| note.file = Some(self.directory.store()));
            Ok(converted)
        };
        write().map_err(|error: zap_segment::Error| match error {
            zap_segment::Error::Io(_) => error.in_file(path),
            _ => error.in_file(self.directory.store()),
        })
    }

    /// All but the documents, with a note for what a scorch index cannot take over.
    fn heritage(&self, store: &Store<'_>, settings: &ToZap) -> Result<Heritage> {
        let (meta, dropped) = self.meta.for_scorch();
        let snapshot = Snapshot::new(settings.format().version(), Default::default());
        let mut heritage = Heritage::new(meta, snapshot);
        heritage.sources.push(self.directory.clone());
        let mut note = |effect, text: String, path| {
            heritage.notes.push(Note::new(effect, text).in_file(path));
        };
        for key in dropped {
            let text = format!("the setting {key:?} is left out, as this kind of index ignores it");
            note(Effect::Mended, text, self.directory.meta());
        }
        for name in store.other_buckets().map_err(|error| self.blame(error))? {
            let name = String::from_utf8_lossy(name);
            let text = format!("its bucket {name:?} is no part of the index, and is left behind");
            note(Effect::Lost, text, self.directory.store());
        }
        if self.mapping()?.scoring_model().is_ok_and(|model| model == ScoringModel::Bm25) {
            let text = "scores change, as only scorch follows the mapping's scoring model, bm25";
            note(Effect::Mended, text.into(), self.directory.0.clone());
        }
        for internal in store.internals() {
            match internal.map_err(|error| self.blame(error))? {
                ([], _) => {
                    let text =
                        "the internal value with an empty key is left behind, as scorch has none";
                    note(Effect::Lost, text.into(), self.directory.store());
                }
                (key, value) => _ = heritage.snapshot.internals.insert(key.into(), value.into()),
            }
        }
        Ok(heritage)
    }
}

fn damaged(path: &Path, problem: impl std::fmt::Display) -> Error {
    Finding::new(Fault::Structure, problem).in_file(path).into()
}
