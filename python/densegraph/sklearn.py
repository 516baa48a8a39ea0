"""The clustering jobs as scikit-learn estimators.

Each takes features, from which it builds a graph, or with ``affinity="precomputed"`` the graph
itself: a square matrix of similarities, dense or sparse, or a `Graph`.
"""

import math
import numbers
from typing import Any, Self

import numpy as np

from ._graph import Graph, undirected
from ._jobs.cluster import cluster
from ._jobs.dominant import dominant_sets
from ._jobs.neighbors import knn_graph, radius_graph
from ._jobs.neighbors.graphs import nearest_fitted
from ._jobs.regions import REACH, dense_regions, graph_regions
from ._runtime import checks, default_threads, running
from ._runtime.clock import Clock
from ._runtime.errors import InputError
from ._runtime.results import Floats, Indices

try:
    from sklearn.base import BaseEstimator, ClusterMixin
    from sklearn.exceptions import NotFittedError
    from sklearn.utils import check_random_state
    from sklearn.utils.validation import check_is_fitted, check_non_negative, validate_data
except ImportError as error:
    raise ImportError(
        "densegraph.sklearn needs scikit-learn 1.6 or later: pip install scikit-learn"
    ) from error

__all__ = ["DenseRegions", "DominantSetClustering", "IncresClustering"]


class _Clusterer(ClusterMixin, BaseEstimator):  # type: ignore[misc]
    """What the estimators share: their input, `predict`, and the meaning of `n_jobs`."""

    _AFFINITIES: tuple[str, ...] = ("nearest_neighbors", "rbf", "precomputed")

    affinity: str
    bandwidth: float | None
    n_jobs: int | None
    labels_: Indices

    # An estimator that was pickled before it had these attributes reads them from its class.
    metric = "euclidean"
    #: The fitted features, or `None` for a precomputed affinity.
    _features: Any = None
    #: A new sample that is farther than this from every fitted one gets the label -1.
    _reach = math.inf

    def predict(self, X: Any) -> Indices:
        """Give each row of `X` the label of the nearest fitted sample.

        Args:
            X: Features, or with ``affinity="precomputed"`` a row for each new sample with its
                similarities to the fitted ones. Among equally similar ones, the commonest label
                wins.

        Returns:
            A label for each row. It is -1 for a row of similarities that are all 0, and where the
            estimator leaves outliers, for a sample over three bandwidths from every fitted one.
        """
        check_is_fitted(self, "labels_")
        precomputed = self.affinity == "precomputed"
        if not precomputed and self._features is None:
            raise NotFittedError(
                f"this {type(self).__name__} has kept no features, because it was fitted on a "
                "precomputed affinity or by an earlier version; call fit again"
            )
        if precomputed and isinstance(X, Graph):
            X = X.to_scipy()
        X = validate_data(self, X, reset=False, accept_sparse="csr", dtype=np.float64)
        if precomputed:
            check_non_negative(X, f"{type(self).__name__} with affinity='precomputed'")
            return _most_similar(X, self.labels_)
        with running(threads=self._threads()) as control:
            rows, distances = nearest_fitted(self._features, X, 1, self.metric, control)
        return np.where(distances[:, 0] <= self._reach, self.labels_[rows[:, 0]], -1)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.pairwise = tags.input_tags.positive_only = self.affinity == "precomputed"
        return tags

    def _threads(self) -> int | None:
        if self.n_jobs is None:
            return None
        jobs = checks.integer("n_jobs", self.n_jobs, -(2**31))
        if jobs == 0:
            raise InputError("n_jobs must not be 0")
        return jobs if jobs > 0 else max(1, default_threads() + 1 + jobs)

    def _validated(self, X: Any) -> Any:
        """The checked features, or the undirected `Graph` of a precomputed affinity."""
        precomputed = checks.choice("affinity", self.affinity, self._AFFINITIES) == "precomputed"
        self._features = None
        self._reach = math.inf
        if precomputed:
            metric = (self.metric, "euclidean")
            reason = "with affinity='precomputed'"
            checks.unused(reason, metric=metric, bandwidth=(self.bandwidth, None))
        if isinstance(X, Graph):
            if not precomputed:
                raise InputError("X is a Graph, which needs affinity='precomputed'")
            self.n_features_in_ = X.num_vertices
        else:
            X = validate_data(self, X, accept_sparse="csr", dtype=np.float64, ensure_min_samples=2)
            if not precomputed:
                self._features = X
                return X
            check_non_negative(X, f"{type(self).__name__} with affinity='precomputed'")
        with running(threads=self._threads()) as control:
            return undirected(X, control)


class _GraphClusterer(_Clusterer):
    """An estimator whose job takes a graph."""

    n_neighbors: int

    def _graph(self, X: Any, clock: Clock, *, weighted: bool) -> tuple[Graph, float]:
        """The graph, and the greatest length that an edge was allowed."""
        neighbors = checks.integer("n_neighbors", self.n_neighbors, 1)
        data = self._validated(X)
        if self.affinity != "nearest_neighbors":
            checks.unused(f"with affinity={self.affinity!r}", n_neighbors=(neighbors, 10))
        if isinstance(data, Graph):
            return data, math.inf
        options: dict[str, Any] = {"metric": self.metric, "threads": self._threads()}
        if self.affinity == "nearest_neighbors":
            k = min(neighbors, data.shape[0] - 1)
            options |= {"weighted": weighted, "bandwidth": self.bandwidth}
            return knn_graph(data, k, time_limit=clock.for_graph(), **options), math.inf
        if self.bandwidth is not None:
            width = checks.positive("bandwidth", self.bandwidth)
        else:
            width = 1.0 if self.metric == "cosine" else _spread(data) or 1.0
        options |= {"bandwidth": width, "time_limit": clock.for_graph()}
        return radius_graph(data, REACH * width, **options), REACH * width


def _most_similar(similarities: Any, labels: Indices) -> Indices:
    """For each row, the commonest label among its largest entries, or -1 if it has none."""
    import scipy.sparse

    rows = scipy.sparse.csr_array(similarities, copy=True)
    rows.sum_duplicates()
    entries, largest = rows.tocoo(), rows.max(axis=1).toarray().ravel()
    best = (entries.data == largest[entries.row]) & (entries.data > 0)
    places = entries.row[best], labels[entries.col[best]] + 1
    votes = scipy.sparse.csr_array((np.ones(best.sum()), places), (len(largest), labels.max() + 2))
    return np.asarray(votes.argmax(axis=1), dtype=np.int64).ravel() - 1


def _spread(features: Any) -> float:
    """The root mean square distance of the rows from their mean."""
    if isinstance(features, np.ndarray):
        return math.sqrt(features.var(axis=0).sum())
    from sklearn.utils.sparsefuncs import mean_variance_axis

    return math.sqrt(mean_variance_axis(features, axis=0)[1].sum())


class IncresClustering(_GraphClusterer):
    """Clusters with few edges between them. See `densegraph.cluster`.

    Args:
        n_clusters: The number of clusters, or `None` for as many as suit `resolution`.
        objective: With ``n_clusters=None``, ``"modularity"`` or ``"potts"``.
        resolution: With ``n_clusters=None``, a higher value gives more and smaller clusters.
        min_size: With ``n_clusters=None``, the samples of a smaller cluster get the label -1.
        start: Clusters to go on from: a label for each sample, or -1, or the ``result_`` of an
            earlier fit, whose rows must have kept their places.
        affinity: ``"nearest_neighbors"``, ``"rbf"`` or ``"precomputed"``.
        n_neighbors: The k of the kNN graph, lowered if there are too few samples.
        metric: ``"euclidean"`` or ``"cosine"``.
        bandwidth: The h of the weights exp(-d^2 / h^2). Without it, a kNN graph has no weights.
        method: As in `densegraph.cluster`.
        n_init: The number of independent runs, of which the best is kept.
        time_limit: The seconds that `fit` may take, building the graph included.
        random_state: A seed, a ``RandomState``, or `None` for NumPy's global one.
        n_jobs: The number of threads. By default, all cores.

    Attributes:
        labels_: The cluster of each sample, numbered from the largest unless `start` is given.
        n_clusters_: The number of clusters.
        n_iter_: The iterations of the run that was kept.
        result_: The whole `Clustering`, with its modularity and normalised cut.

    Examples:
        >>> from densegraph.sklearn import IncresClustering
        >>> fitted = IncresClustering(None, n_neighbors=2).fit([[0], [1], [2], [3], [7], [8], [9]])
        >>> fitted.n_clusters_, fitted.predict([[2.5], [11]]).tolist()
        (2, [0, 1])
    """

    objective = "modularity"
    resolution = 1.0
    min_size = 1
    start: Any = None

    def __init__(
        self,
        n_clusters: int | None = 8,
        *,
        objective: str = "modularity",
        resolution: float = 1.0,
        min_size: int = 1,
        start: Any = None,
        affinity: str = "nearest_neighbors",
        n_neighbors: int = 10,
        metric: str = "euclidean",
        bandwidth: float | None = None,
        method: str = "auto",
        n_init: int | None = None,
        time_limit: float | None = None,
        random_state: int | np.random.RandomState | None = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.objective = objective
        self.resolution = resolution
        self.min_size = min_size
        self.start = start
        self.affinity = affinity
        self.n_neighbors = n_neighbors
        self.metric = metric
        self.bandwidth = bandwidth
        self.method = method
        self.n_init = n_init
        self.time_limit = time_limit
        self.random_state = random_state
        self.n_jobs = n_jobs

    @property
    def n_clusters_(self) -> int:
        """The number of clusters that were found."""
        return self.result_.k

    def fit(self, X: Any, y: object = None) -> Self:
        """Cluster the rows of `X`. `y` is ignored."""
        clock, k = Clock(self.time_limit), self.n_clusters
        choosing = {
            "resolution": checks.finite("resolution", self.resolution) != 1,
            "objective": self.objective == "potts",
            "min_size": checks.integer("min_size", self.min_size, 1) > 1,
        }
        if k is not None and (name := next(filter(choosing.get, choosing), None)):
            raise InputError(f"{name} chooses the number of clusters, so set n_clusters=None")
        graph, _ = self._graph(X, clock, weighted=False)
        if isinstance(self.random_state, numbers.Integral):
            seed = checks.integer("random_state", self.random_state, 0, 2**64 - 1)
        else:
            seed = int(check_random_state(self.random_state).randint(2**31 - 1))
        self.result_ = cluster(
            graph,
            None if k is None else checks.count("n_clusters", k, graph.num_vertices),
            objective=self.objective,
            resolution=self.resolution,
            min_size=self.min_size,
            start=self.start,
            method=self.method,
            restarts=None if self.n_init is None else checks.integer("n_init", self.n_init, 1),
            seed=seed,
            threads=self._threads(),
            time_limit=clock.left(),
        )
        self.labels_, self.n_iter_ = self.result_.labels, self.result_.iterations
        return self


class DominantSetClustering(_GraphClusterer):
    """Tight clusters peeled one by one, however many there are. See `densegraph.dominant_sets`.

    Args:
        max_sets: Stop after this many sets.
        count: Another name for `max_sets`.
        min_size: The samples of a smaller set get the label -1.
        affinity: ``"rbf"``, ``"nearest_neighbors"`` or ``"precomputed"``. A set is a clique, so
            in a kNN graph it has hardly more than `n_neighbors` members.
        n_neighbors: The k of the kNN graph, lowered if there are too few samples.
        metric: ``"euclidean"`` or ``"cosine"``.
        bandwidth: The h of the weights exp(-d^2 / h^2). A wider one gives larger sets.
        time_limit: The seconds that `fit` may take, building the graph included.
        n_jobs: The number of threads. By default, all cores.

    Attributes:
        labels_: The set of each sample, in the order of peeling, or -1.
        weights_: How central each sample is in its set, in which the weights add up to 1.
        cohesiveness_: The mean similarity within each set.
        result_: The whole result of `densegraph.dominant_sets`.

    Examples:
        >>> from densegraph.sklearn import DominantSetClustering
        >>> points = [[0.0], [0.1], [0.2], [5.0], [5.1], [20.0]]
        >>> DominantSetClustering(bandwidth=1.0).fit_predict(points).tolist()
        [0, 0, 0, 1, 1, -1]
    """

    count: int | None = None

    def __init__(
        self,
        max_sets: int | None = None,
        *,
        count: int | None = None,
        min_size: int = 2,
        affinity: str = "rbf",
        n_neighbors: int = 10,
        metric: str = "euclidean",
        bandwidth: float | None = None,
        time_limit: float | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.max_sets = max_sets
        self.count = count
        self.min_size = min_size
        self.affinity = affinity
        self.n_neighbors = n_neighbors
        self.metric = metric
        self.bandwidth = bandwidth
        self.time_limit = time_limit
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: object = None) -> Self:
        """Peel dominant sets from the rows of `X`. `y` is ignored."""
        clock = Clock(self.time_limit)
        graph, self._reach = self._graph(X, clock, weighted=True)
        self.result_ = dominant_sets(
            graph,
            count=self.count,
            max_sets=self.max_sets,
            min_size=self.min_size,
            threads=self._threads(),
            time_limit=clock.left(),
        )
        self.labels_ = self.result_.labels
        self.cohesiveness_: Floats = np.array([found.cohesiveness for found in self.result_])
        self.weights_: Floats = np.zeros(len(self.labels_))
        for found in self.result_:
            self.weights_[found.indices] = found.weights
        return self


class DenseRegions(_Clusterer):
    """Regions of high density, of any shape, without the outliers. See `densegraph.dense_regions`.

    Args:
        keep: The share of the samples to keep, or above 1 their number.
        affinity: ``"rbf"``, or ``"precomputed"``, for which a region is a connected component of
            the samples that are kept.
        bandwidth: The h of the weights exp(-d^2 / h^2). By default it is taken from the data.
        n_neighbors: Join each sample to this many nearest, instead of all within reach.
        metric: ``"euclidean"`` or ``"cosine"``.
        time_limit: The seconds that `fit` may take, building the graph included.
        n_jobs: The number of threads. By default, all cores.

    Attributes:
        labels_: The region of each sample, numbered from the largest, or -1 for an outlier.
        scores_: For each sample, the share of the samples that are less dense.
        bandwidth_: The bandwidth that was used, or `None` for a precomputed affinity.

    Examples:
        >>> from densegraph.sklearn import DenseRegions
        >>> fitted = DenseRegions(keep=7).fit([[0], [0.1], [0.2], [0.3], [50], [9], [9.1], [9.2]])
        >>> fitted.predict([[0.15], [9.3], [25]]).tolist()
        [0, 1, -1]
    """

    _AFFINITIES = ("rbf", "precomputed")

    def __init__(
        self,
        keep: float = 0.9,
        *,
        affinity: str = "rbf",
        bandwidth: float | None = None,
        n_neighbors: int | None = None,
        metric: str = "euclidean",
        time_limit: float | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.keep = keep
        self.affinity = affinity
        self.bandwidth = bandwidth
        self.n_neighbors = n_neighbors
        self.metric = metric
        self.time_limit = time_limit
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: object = None) -> Self:
        """Find the dense regions among the rows of `X`. `y` is ignored."""
        clock = Clock(self.time_limit)
        data = self._validated(X)
        self.bandwidth_: float | None = None
        if isinstance(data, Graph):
            checks.unused("with affinity='precomputed'", n_neighbors=(self.n_neighbors, None))
            with running(threads=self._threads(), time_limit=clock.left()) as control:
                self.labels_, self.scores_ = graph_regions(data, self.keep, control)
            return self
        neighbors = self.n_neighbors
        if neighbors is not None:
            neighbors = min(checks.integer("n_neighbors", neighbors, 1), data.shape[0] - 1)
        found = dense_regions(
            data,
            self.keep,
            bandwidth=self.bandwidth,
            neighbors=neighbors,
            metric=self.metric,
            threads=self._threads(),
            time_limit=clock.left(),
        )
        self.labels_, self.scores_, self.bandwidth_ = found.labels, found.score, found.bandwidth
        self._reach = REACH * found.bandwidth
        return self
