namespace Restow.Solvers.Problems;

/// <summary>Leaves out each resource that no node can run short of before it runs short of another.</summary>
internal static class ScarceResources
{
    public static int[] Of(Problem problem)
    {
        var sizes = problem.Movable.SelectMany(pod => pod.Replacements.Append(pod.Running)).Select(copy => copy.Size).Distinct().ToList();
        var rooms = problem.Fleet.Nodes.Where(node => node.IsOpen).Select(problem.FreeOfMovable).ToList();
        var scarce = Enumerable.Range(0, problem.Fleet.Resources.Count).Where(resource => sizes.Exists(size => size[resource] > 0)).ToList();
        foreach (var resource in Enumerable.Reverse(scarce).ToList())
        {
            if (scarce.Exists(other => other != resource && RunsOutFirst(other, resource, sizes, rooms)))
            {
                scarce.Remove(resource);
            }
        }

        return [.. scarce];
    }

    private static bool RunsOutFirst(int first, int second, List<long[]> sizes, List<long[]> rooms)
    {
        // The margin covers rounding.
        var ratio = sizes.Where(size => size[second] > 0).Max(size => (double)size[second] / size[first]) * (1 + 1e-9);
        return double.IsFinite(ratio) && rooms.TrueForAll(room => room[first] <= 0 || ratio * room[first] <= room[second]);
    }
}
