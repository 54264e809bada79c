using Restow.Rules.Fleets;
using Restow.Solvers.Bounds;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Reference;

/// <summary>
/// Algorithm 1 of Zambianco, Cretti and Siracusa (IEEE TSC 2025), as their text describes it: in each slot, fill the cheapest and
/// fullest nodes from the dearest and emptiest, and go on while a slot lowers the cost. Like the original, it ignores α.
/// The paper has no restarts, so <see cref="RestartDrain"/> adds them afterwards.
/// </summary>
internal sealed class PaperHeuristic : ISolver
{
    public SolverResult Solve(Problem problem, LowerBounds bounds, Budget budget) => new(Run(problem, budget), Optimal: false);

    public static Solution Run(Problem problem, Budget budget)
    {
        var best = Solution.WithoutMoves(problem);
        IEnumerable<Node> running = problem.Billed;
        while (best.Slots < problem.MaxSlots && !budget.IsOver)
        {
            var next = new Round(problem, best, running).Fill(budget);
            if (next.Cost >= best.Cost - Solution.Tolerance(best.Cost))
            {
                break;
            }

            (best, running) = (next, next.Kept);
        }

        return RestartDrain.Run(problem, best, budget);
    }

    private sealed class Round
    {
        private readonly Problem _problem;
        private readonly SlotFiller _slot;
        private readonly Node[] _order;
        private readonly int _movesLeft;
        private readonly List<int> _changed = [];

        public Round(Problem problem, Solution start, IEnumerable<Node> running)
        {
            _problem = problem;
            _slot = new SlotFiller(problem, start);
            _movesLeft = problem.MaxMoves - start.Moves;

            // The paper has no node that must stay. Such a node is paid for anyway, so its room is the cheapest of all.
            _order = [.. running.OrderBy(node => problem.IsHeld(node) ? -1 : problem.PriceOf(node)).ThenByDescending(Occupation)];
        }

        public Solution Fill(Budget budget)
        {
            if (_problem.Movable.Length == 0)
            {
                return new Solution(_problem, _slot.Timeline);
            }

            // A pod moves once, so a node that took one in an earlier slot can no longer be emptied.
            var taken = _slot.Timeline.Movers.Select(_slot.Timeline.TargetOf).ToHashSet();

            // Nor has it groups with a minimum size. Their cheapest nodes are the ones to stay.
            taken.UnionWith(_problem.Book.ReleaseLimits.SelectMany(limit => limit.Nodes.Except(_order)
                .Concat(Enumerable.Reverse(_order).Intersect(limit.Nodes).Where(node => !_problem.IsHeld(node)))
                .Skip(limit.Most)));
            var sources = Array.ConvertAll(_order, node => _problem.IsHeld(node) || taken.Contains(node) || Array.Exists(_problem.MovableOn(node), pod => pod.Restarts)
                ? []
                : _problem.MovableOn(node).Where(pod => !_slot.Timeline.Moves(pod)).ToList());
            var sizes = _problem.Movable.SelectMany(pod => pod.Replacements).Select(copy => copy.Size).Distinct().ToList();
            long[] smallest = [.. Enumerable.Range(0, _problem.Fleet.Resources.Count).Select(resource => sizes.Min(size => size[resource]))];
            for (var cheap = 0; cheap < _order.Length && _slot.Count < _movesLeft && !budget.IsOver; cheap++)
            {
                var target = _order[cheap];
                for (var dear = _order.Length - 1; dear > cheap && target.IsOpen && Problem.Fits(smallest, _slot.FreeOn(target)); dear--)
                {
                    sources[dear].RemoveAll(pod => _slot.Timeline.Moves(pod) || (_slot.Fits(pod, target) && TryMove(pod, target)));
                }
            }

            return new Solution(_problem, _slot.Timeline);
        }

        private double Occupation(Node node) =>
            Math.Max(Occupation(node, ResourceTable.Cpu), Occupation(node, ResourceTable.Memory));

        private double Occupation(Node node, int resource) => 1 - ((double)_slot.FreeOn(node)[resource] / Math.Max(1, node.Allocatable[resource]));

        private bool TryMove(Pod pod, Node target)
        {
            var before = _slot.Count;
            _changed.Clear();
            Move(pod, target);
            if (Companions.Gather(_problem.Book, _slot.Timeline, _changed, () => _slot.Slot, Bring) && _slot.Count <= _movesLeft)
            {
                return true;
            }

            _slot.Rewind(before);
            return false;
        }

        /// <summary>A pod that must stay close goes to the first node in the list that is close enough.</summary>
        private bool Bring(Companion companion)
        {
            if (_slot.Timeline.Moves(companion.Pod) || Array.Find(_order, node => companion.IsNear(_slot.Timeline, node) && _slot.Fits(companion.Pod, node)) is not { } target)
            {
                return false;
            }

            Move(companion.Pod, target);
            return true;
        }

        private void Move(Pod pod, Node target)
        {
            _slot.Move(pod, target);
            _changed.Add(pod.Index);
        }
    }
}
