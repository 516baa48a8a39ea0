//! Bindings of `densegraph_core::jobs::fit`.

use std::sync::{Mutex, PoisonError};

use densegraph_core::jobs::fit::{
    self as core, Circle, Consensus, Homography, Hyperplane, Hypotheses, Model, Problem,
};
use densegraph_core::kernel::Isa;
use densegraph_core::{Error, Result};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::control::Control;
use crate::graph::Array;
use crate::replicator::Replicator;

/// A user's model, behind `densegraph._jobs.fit.models.Adapter`.
struct PythonModel {
    adapter: Py<PyAny>,
    sample_size: usize,
    codimension: usize,
    /// The exception that the model raised.
    failure: Mutex<Option<PyErr>>,
}

impl PythonModel {
    fn call(&self, method: &str, a: &[f64], b: &[f64]) -> Result<Option<Vec<f64>>> {
        let called = Python::attach(|py| {
            let arguments = (PyArray1::from_slice(py, a), PyArray1::from_slice(py, b));
            let value = self.adapter.bind(py).call_method1(method, arguments)?;
            let array: Option<PyReadonlyArray1<f64>> = value.extract()?;
            array.map(|array| Ok(array.as_slice()?.to_vec())).transpose()
        });
        called.map_err(|error| {
            *self.failure.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
            Error::Interrupted
        })
    }
}

impl Model for PythonModel {
    fn sample_size(&self) -> usize {
        self.sample_size
    }

    fn codimension(&self) -> usize {
        self.codimension
    }

    fn fit(&self, points: &[f64], weights: &[f64]) -> Result<Option<Vec<f64>>> {
        self.call("fit", points, weights)
    }

    fn residuals(&self, params: &[f64], points: &[f64], out: &mut [f64], _: Isa) -> Result<()> {
        out.copy_from_slice(&self.call("residuals", params, points)?.unwrap_or_default());
        Ok(())
    }

    fn is_parallel(&self) -> bool {
        false
    }
}

enum Kind {
    BuiltIn(&'static dyn Model),
    Python(PythonModel),
}

impl Kind {
    fn of(model: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(match model.extract::<String>().as_deref() {
            Ok("line") => Self::BuiltIn(&Hyperplane::<2>),
            Ok("plane") => Self::BuiltIn(&Hyperplane::<3>),
            Ok("circle") => Self::BuiltIn(&Circle),
            Ok("homography") => Self::BuiltIn(&Homography),
            _ => Self::Python(PythonModel {
                adapter: model.clone().unbind(),
                sample_size: model.getattr("sample_size")?.extract()?,
                codimension: model.getattr("codimension")?.extract()?,
                failure: Mutex::default(),
            }),
        })
    }
}

/// The points of a search, without their hypotheses.
struct Setting {
    kind: Kind,
    points: Vec<f64>,
    dim: usize,
    threshold: f64,
    step: f64,
    min_size: usize,
}

impl Setting {
    /// Like `Control::run`, but an exception of the user's model comes out as itself.
    fn run<T: Send>(
        &self,
        py: Python<'_>,
        control: &Control,
        work: impl FnOnce(Problem, &densegraph_core::Control) -> Result<T> + Send,
    ) -> PyResult<T> {
        let (model, failure): (&dyn Model, _) = match &self.kind {
            Kind::BuiltIn(model) => (*model, None),
            Kind::Python(model) => (model, Some(&model.failure)),
        };
        let Self { ref points, dim, threshold, step, min_size, .. } = *self;
        let problem = Problem { model, points, dim, threshold, step, min_size };
        control.run(py, |control| work(problem, control)).map_err(|error| {
            failure.and_then(|failure| failure.lock().ok()?.take()).unwrap_or(error)
        })
    }
}

/// Each structure's parameters, the labels, the residuals, `converged`, and the step between
/// structures that look like layers of rounded points.
type Fitted<'py> = (Vec<Vec<f64>>, Array<'py, i64>, Array<'py, f64>, bool, Option<f64>);

/// Points and the hypotheses sampled from them.
#[pyclass(frozen, module = "densegraph._native.fit")]
struct Fitting(Setting, Hypotheses);

#[pymethods]
impl Fitting {
    #[new]
    fn new(
        control: &Control,
        model: &Bound<'_, PyAny>,
        points: (PyReadonlyArray1<f64>, usize),
        threshold: f64,
        min_size: usize,
        samples: usize,
        seed: u64,
    ) -> PyResult<Self> {
        let (kind, dim, points) = (Kind::of(model)?, points.1, points.0.as_slice()?.to_vec());
        let mut setting = Setting { kind, points, dim, threshold, step: 0.0, min_size };
        setting.step = setting.run(model.py(), control, |problem, _| {
            Ok(core::grid_step(problem.model, problem.points, dim, threshold))
        })?;
        let hypotheses = setting.run(model.py(), control, |problem, control| {
            Hypotheses::sample(problem, samples, seed, control)
        })?;
        Ok(Self(setting, hypotheses))
    }

    /// The dynamic on the consensus graph.
    fn dynamic(&self, py: Python<'_>, control: &Control) -> PyResult<Replicator> {
        control.run(py, |control| Consensus::new(&self.1, control).map(Replicator::of))
    }

    /// Backtracks through `clusters`, then turns to all `points`.
    fn finish<'py>(
        &self,
        py: Python<'py>,
        control: &Control,
        clusters: Vec<Vec<u32>>,
        points: PyReadonlyArray1<f64>,
        min_size: usize,
    ) -> PyResult<Fitted<'py>> {
        let points = points.as_slice()?;
        let (fit, step) = self.0.run(py, control, |problem, control| {
            let whole = Problem { points, min_size, ..problem };
            core::structures(problem, whole, &self.1, &clusters, control)
        })?;
        let (labels, residuals) = (fit.labels.into_pyarray(py), fit.residuals.into_pyarray(py));
        Ok((fit.params, labels, residuals, fit.converged, step))
    }
}

#[pymodule]
pub mod fit {
    #[pymodule_export]
    use super::Fitting;
}
