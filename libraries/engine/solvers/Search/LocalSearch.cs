using Restow.Solvers.Bounds;
using Restow.Solvers.Problems;
using Restow.Solvers.Reference;

namespace Restow.Solvers.Search;

/// <summary>
/// Runs searchers side by side in rounds, each from the best plan of the round before. A round is a fixed amount of work,
/// so timing decides nothing but where the search is cut off. Attempts get more effort as cheap ones stop paying.
/// </summary>
internal sealed class LocalSearch
{
    private const int MostSearchers = 16;

    /// <summary>Under a work limit the result must not depend on the machine.</summary>
    private const int RepeatableSearchers = 2;

    private const long FirstEffort = 2_000;
    private const long EffortForEachPod = 4_000;
    private const long MostEffort = 2_000_000;
    private const long EffortForPurchases = 32_000;
    private const int RoundsToStall = 3;

    /// <summary>A round that lowers the objective by a smaller share than this counts as fruitless.</summary>
    private const double GoodGain = 5e-4;

    /// <summary>The effort rises after so many fruitless attempts, or this much such work for each pod if that is less.</summary>
    private const long PatientAttempts = 32;
    private const long PatienceForEachPod = 3_000;

    private readonly Problem _problem;
    private readonly LowerBounds _bounds;
    private readonly Terrain _terrain;
    private readonly Searcher[] _searchers;
    private readonly long _fullEffort;
    private Task<Solution>? _heuristic;
    private long _effort = FirstEffort;
    private int _idleRounds;
    private long _fruitlessWork;

    /// <summary>The plan that the searchers go on from. It may be worse than <see cref="Best"/>, if that has more slots than they can hold.</summary>
    private Solution _current;

    /// <summary>Starts from a greedy drain, or from the paper's heuristic if that does better.</summary>
    /// <param name="start">A plan to start from in their place.</param>
    /// <param name="keepsSpare">That plan leaves the spare room, and so must all that are found.</param>
    public LocalSearch(Problem problem, LowerBounds bounds, Budget budget, Solution? start = null, bool keepsSpare = false)
    {
        _problem = problem;
        _bounds = bounds;
        _heuristic = start is not null ? null : Task.Factory.StartNew(
            () => PaperHeuristic.Run(problem, budget), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        _terrain = new Terrain(problem, bounds);
        var dice = new Dice((ulong)problem.Book.Options.Seed);
        var count = budget.Work is null ? Math.Min(Environment.ProcessorCount, MostSearchers) : RepeatableSearchers;
        _searchers = [.. Enumerable.Range(0, count).Select(_ => new Searcher(_terrain, dice.Fork(), keepsSpare))];
        _fullEffort = Math.Clamp(EffortForEachPod * problem.Movable.Length, FirstEffort, MostEffort);
        if (start is not null)
        {
            Best = start;
            _current = Best.SurgeSlots <= _terrain.Slots ? Best : Solution.Unchanged(problem);
            return;
        }

        _current = _searchers[0].Drain(problem.ForSale.Where(node => problem.LikelyPurchases.Contains(node.Ref)), budget);
        Best = Solution.WithoutMoves(problem).OrBetter(_current);
        TakeHeuristic(mustWait: budget.Work is not null);
    }

    /// <summary>It starts from a plan that has released what it can with no purchase.</summary>
    public bool IsDrained { get; init; }

    public Solution Best { get; private set; }

    // With free moves, meeting the bound says nothing of how few moves would do.
    private bool IsProven => _bounds.Proves(Best) && (_problem.Alpha > 0 || Best.Moves == 0);

    public void Offer(Solution solution)
    {
        Best = Best.OrBetter(solution);
        _current = solution.SurgeSlots <= _terrain.Slots && !_current.IsBetterThan(solution) ? solution : _current;
    }

    /// <summary>Searches until the bound is met, the search stalls, or the budget ends. It can be called again.</summary>
    /// <param name="mostWork">For each searcher, within the budget's own limit.</param>
    public void Run(Budget budget, long mostWork = long.MaxValue)
    {
        var workLeft = Math.Min(mostWork, budget.Work ?? long.MaxValue);
        while (workLeft > 0 && _idleRounds < RoundsToStall && _terrain.Candidates.Length > 0 && _problem.Movable.Length > 0 && !IsProven && !budget.IsOver)
        {
            var work = Math.Min(workLeft, Math.Max(4 * _effort, (500L * _problem.Fleet.Nodes.Count) + (20L * _problem.Movable.Length)));
            var before = _current;

            // A swap for a cheaper node is easy to find, and would stand in the way of releasing that node for nothing.
            var mayBuy = _problem.ForSale.Length > 0 && (IsDrained || _effort >= Math.Min(EffortForPurchases, _fullEffort));
            Array.ForEach(_searchers, searcher => searcher.MayBuy = mayBuy);
            var found = OnEachSearcher(searcher => searcher.Improve(before, work, Math.Min(_effort, work), budget));
            Offer(found.Aggregate((best, next) => best.OrBetter(next)));
            _idleRounds = _effort == _fullEffort && !_current.IsBetterThan(before) ? _idleRounds + 1 : 0;
            _fruitlessWork = _current.Objective < before.Objective * (1 - GoodGain) ? 0 : _fruitlessWork + work;
            if (_fruitlessWork >= Math.Min(PatientAttempts * _effort, PatienceForEachPod * _problem.Movable.Length))
            {
                (_effort, _fruitlessWork) = (Math.Min(2 * _effort, _fullEffort), 0);
            }

            workLeft -= work;
            TakeHeuristic(mustWait: false);
        }

        TakeHeuristic(mustWait: true);
    }

    /// <summary>Under many rules the heuristic can be slow, so the search goes on beside it unless the run has to repeat.</summary>
    private void TakeHeuristic(bool mustWait)
    {
        if (_heuristic is not null && (mustWait || _heuristic.IsCompleted))
        {
            Offer(_heuristic.GetAwaiter().GetResult());
            _heuristic = null;
        }
    }

    // Not on the thread pool, whose threads a search of hours would take from the service around it.
    private Solution[] OnEachSearcher(Func<Searcher, Solution> search)
    {
        var others = Array.ConvertAll(_searchers[1..], searcher => Task.Factory.StartNew(
            () => search(searcher), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default));
        return [search(_searchers[0]), .. others.Select(other => other.Result)];
    }
}
