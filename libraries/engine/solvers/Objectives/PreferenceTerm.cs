using Google.OrTools.Sat;
using Restow.Contracts.Plans;
using Restow.Rules.Preferences;
using Restow.Solvers.Exact;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Objectives;

/// <summary>Each violation of a soft rule that a plan adds. <see cref="PreferenceLedger"/> follows it through a search.</summary>
internal sealed class PreferenceTerm : Term
{
    /// <summary>Of the mean node price. It does not follow α, so that cheap moves do not make preferences cheap to break.</summary>
    private const double UnitShare = 0.01;
    private const int DeclaredWeight = 5;

    private readonly int[][] _byPod;

    public PreferenceTerm(Problem problem, double meanPrice, PreferenceMode mode)
    {
        Unit = UnitShare * meanPrice;
        Preferences = mode == PreferenceMode.Ignore ? [] : Array.FindAll(
            problem.Book.Preferences.All, preference => preference.Pods.Length > 0 && (mode == PreferenceMode.Weigh || !preference.IsDeclared));
        var byPod = Preferences.Index().SelectMany(each => each.Item.Pods, (each, pod) => (each.Index, pod)).ToLookup(each => each.pod, each => each.Index);
        _byPod = [.. problem.Fleet.Pods.Select(pod => byPod[pod].ToArray())];
    }

    public Preference[] Preferences { get; }

    /// <summary>What a weight of 1 costs an hour.</summary>
    public double Unit { get; }

    public override (double Total, long Count) Largest =>
        Preferences.Sum(preference => (long)preference.Pods.Length) is var count ? (Unit * DeclaredWeight * count, count) : default;

    public static int WeightOf(Preference preference) => preference.IsDeclared ? DeclaredWeight : 1;

    /// <summary>Indexes into <see cref="Preferences"/>.</summary>
    public int[] Of(int pod) => _byPod[pod];

    public override IEnumerable<(double Price, long Count)> Parts(Solution solution) =>
        Preferences.Select(preference => (Unit * WeightOf(preference), (long)preference.Harm(solution.Timeline)));

    public override IEnumerable<(double Price, LinearExpr Count)> LinearForm(PlanModel model) =>
        Preferences.Select(preference => (Unit * WeightOf(preference), new PreferenceEncoder(model.Placements).HarmOf(preference)));
}
