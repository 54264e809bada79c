using Restow.Rules.Fleets;
using Restow.Rules.Relations;
using Restow.Solvers.Bounds;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Search;

/// <summary>The problem as flat arrays by pod and node index, which all threads of the search read. Amounts are of the scarce resources only.</summary>
internal sealed class Terrain
{
    private const int UsualSlots = 4;
    private const int MostSlots = 64;

    private readonly double[] _sizes;
    private readonly int[] _firstSize;
    private readonly bool[] _variesByCluster;

    public Terrain(Problem problem, LowerBounds bounds)
    {
        Problem = problem;
        Cover = bounds.Cover;
        var fleet = problem.Fleet;
        Width = problem.Scarce.Length;
        Home = [.. fleet.Pods.Select(pod => pod.Home.Index)];
        Reach = [.. fleet.Pods.Select(problem.ReachOf)];
        IsMovable = new bool[fleet.Pods.Count];
        Array.ForEach(problem.Movable, pod => IsMovable[pod.Index] = true);
        Restarts = [.. fleet.Pods.Select(pod => pod.Restarts)];
        HasDowntime = [.. fleet.Pods.Select(pod => pod.HasDowntime)];
        HasRules = [.. fleet.Pods.Select(pod => problem.Book.RulesOf(pod.Index).Length > 0)];
        IsUnlikelyPurchase = [.. fleet.Nodes.Select(node => node.IsForSale && !problem.LikelyPurchases.Contains(node.Ref))];
        Price = [.. fleet.Nodes.Select(problem.GainOf)];
        _firstSize = new int[fleet.Pods.Count];
        _variesByCluster = new bool[fleet.Pods.Count];
        List<double> flat = [];
        foreach (var pod in fleet.Pods.Where(pod => pod.CanMove))
        {
            _firstSize[pod.Index] = flat.Count;
            _variesByCluster[pod.Index] = pod.Replacements.Any(copy => !copy.Size.SequenceEqual(pod.Replacements[0].Size));
            foreach (var copy in pod.Replacements.Take(_variesByCluster[pod.Index] ? int.MaxValue : 1).Prepend(pod.Running))
            {
                flat.AddRange(problem.Scarce.Select(resource => (double)copy.Size[resource]));
            }
        }

        _sizes = [.. flat];
        Weights = [.. problem.Scarce.Select(resource => 1 / problem.Movable.Select(pod => (double)pod.Running.Size[resource]).Where(size => size > 0).DefaultIfEmpty(1).Average())];
        Slots = Math.Min(problem.MaxSlots, Math.Clamp(problem.Book.Rules.OfType<QuotaRule>().Select(SlotsFor).DefaultIfEmpty().Max(), UsualSlots, MostSlots));

        // Fewer moves win a tie, even when moves are free.
        Alpha = Math.Max(problem.Alpha, 1e-9 * Price.Where(price => price > 0).DefaultIfEmpty(1).Min());
        Worth = [.. fleet.Nodes.Select(node => bounds.Relaxation.Worth(node, Alpha))];
        bool MayPay(Node node) => Price[node.Index] - Solution.Tolerance(Price[node.Index]) > problem.Alpha * problem.DisruptionOf(node);
        Candidates =
            [.. Cover.Candidates.Where(node => node.IsForSale || MayPay(node)).Select(node => node.Index).OrderByDescending(Dearness)];
        Doom = new double[fleet.Nodes.Count];
        foreach (var (rank, node) in Candidates.Index().Where(each => Dearness(each.Item) > 1 + 1e-9))
        {
            Doom[node] = 2 - ((double)rank / Candidates.Length);
        }
    }

    public Problem Problem { get; }

    public Cover Cover { get; }

    public double Alpha { get; }

    /// <summary>How many slots the search may use for surges.</summary>
    public int Slots { get; }

    /// <summary>The number of scarce resources.</summary>
    public int Width { get; }

    /// <summary>Turns an amount of each resource into a number of typical pods.</summary>
    public double[] Weights { get; }

    public int[] Home { get; }

    public Reach[] Reach { get; }

    public bool[] IsMovable { get; }

    public bool[] Restarts { get; }

    public bool[] HasDowntime { get; }

    public bool[] HasRules { get; }

    public bool[] IsUnlikelyPurchase { get; }

    public double[] Price { get; }

    public double[] Worth { get; }

    /// <summary>The nodes whose release can pay, those that cost most for their worth first.</summary>
    public int[] Candidates { get; }

    /// <summary>Zero for a node that is likely to stay; otherwise from 1 to 2, the likelier it is to go.</summary>
    public double[] Doom { get; }

    /// <summary>Above 1 for a node that the fractional optimum releases.</summary>
    public double Dearness(int node) => Price[node] / Math.Max(Worth[node], double.Epsilon);

    /// <summary>What the pod takes on a node: its own size at home, its replacement's elsewhere.</summary>
    public ReadOnlySpan<double> SizeOn(int pod, int node) =>
        _sizes.AsSpan(_firstSize[pod] + (Width * (node == Home[pod] ? 0 : _variesByCluster[pod] ? 1 + ReplacementIndex(pod, node) : 1)), Width);

    public bool MayEndOn(int pod, int node) => node == Home[pod] || Reach[pod].Allows(node);

    /// <summary>A tight quota lets only a few pods surge at a time.</summary>
    private static int SlotsFor(QuotaRule quota)
    {
        var surges = quota.Charges.Where(charge => charge.Copy.IsReplacement && !charge.Copy.Pod.Restarts && charge.Amount <= quota.Free).Select(charge => (double)charge.Amount).ToList();
        return surges.Count == 0 ? 0 : (int)Math.Min(surges.Count, Math.Ceiling(2 * surges.Sum() / quota.Free));
    }

    private int ReplacementIndex(int pod, int node)
    {
        var fleetPod = Problem.Fleet.Pods[pod];
        return Array.IndexOf(fleetPod.Replacements, fleetPod.ReplacementIn(Problem.Fleet.Nodes[node].Cluster));
    }
}
