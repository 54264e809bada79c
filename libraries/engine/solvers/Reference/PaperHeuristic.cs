using Restow.Rules.Fleets;
using Restow.Solvers.Bounds;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Reference;

/// <summary>
/// Algorithm 1 of Zambianco, Cretti and Siracusa (IEEE TSC 2025), as their text describes it: in each slot, fill the cheapest and
/// fullest nodes from the dearest and emptiest, and go on while a slot lowers the cost. Like the original, it ignores α.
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

        return best;
    }

    private sealed class Round
    {
        private readonly Problem problem;
        private readonly SlotFiller slot;
        private readonly Node[] order;
        private readonly int movesLeft;
        private readonly List<int> changed = [];

        public Round(Problem problem, Solution start, IEnumerable<Node> running)
        {
            this.problem = problem;
            slot = new SlotFiller(problem, start);
            movesLeft = problem.MaxMoves - start.Moves;

            // The paper has no node that must stay. Such a node is paid for anyway, so its room is the cheapest of all.
            order = [.. running.OrderBy(node => problem.IsHeld(node) ? -1 : problem.PriceOf(node)).ThenByDescending(Occupation)];
        }

        public Solution Fill(Budget budget)
        {
            if (problem.Movable.Length == 0)
            {
                return new Solution(problem, slot.Timeline);
            }

            // A pod moves once, so a node that took one in an earlier slot can no longer be emptied.
            var taken = slot.Timeline.Movers.Select(slot.Timeline.TargetOf).ToHashSet();
            var sources = Array.ConvertAll(order, node => problem.IsHeld(node) || taken.Contains(node) ? [] : problem.MovableOn(node).Where(pod => !slot.Timeline.Moves(pod)).ToList());
            var sizes = problem.Movable.SelectMany(pod => pod.Replacements).Select(copy => copy.Size).Distinct().ToList();
            long[] smallest = [.. Enumerable.Range(0, problem.Fleet.Resources.Count).Select(resource => sizes.Min(size => size[resource]))];
            for (var cheap = 0; cheap < order.Length && slot.Count < movesLeft && !budget.IsOver; cheap++)
            {
                var target = order[cheap];
                for (var dear = order.Length - 1; dear > cheap && target.IsOpen && Problem.Fits(smallest, slot.FreeOn(target)); dear--)
                {
                    sources[dear].RemoveAll(pod => slot.Timeline.Moves(pod) || (slot.Fits(pod, target) && TryMove(pod, target)));
                }
            }

            return new Solution(problem, slot.Timeline);
        }

        private double Occupation(Node node) =>
            Math.Max(Occupation(node, ResourceTable.Cpu), Occupation(node, ResourceTable.Memory));

        private double Occupation(Node node, int resource) => 1 - ((double)slot.FreeOn(node)[resource] / Math.Max(1, node.Allocatable[resource]));

        private bool TryMove(Pod pod, Node target)
        {
            var before = slot.Count;
            changed.Clear();
            Move(pod, target);
            if (Companions.Gather(problem.Book, slot.Timeline, changed, Bring) && slot.Count <= movesLeft)
            {
                return true;
            }

            slot.Rewind(before);
            return false;
        }

        /// <summary>A pod that must stay close goes to the first node in the list that is close enough.</summary>
        private bool Bring(Companion companion)
        {
            if (slot.Timeline.Moves(companion.Pod) || Array.Find(order, node => companion.IsNear(slot.Timeline, node) && slot.Fits(companion.Pod, node)) is not { } target)
            {
                return false;
            }

            Move(companion.Pod, target);
            return true;
        }

        private void Move(Pod pod, Node target)
        {
            slot.Move(pod, target);
            changed.Add(pod.Index);
        }
    }
}
