using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Rules.Groups;
using Restow.Rules.Margins;
using Restow.Rules.Matching;
using Restow.Rules.Mobility;
using Restow.Rules.Preferences;
using Restow.Rules.Purchases;
using Restow.Rules.Relations;
using Restow.Rules.Targets;

namespace Restow.Rules;

/// <summary>Every rule as it applies to one fleet. The verifier and the solvers all read it, and it does not change once built.</summary>
internal sealed class RuleBook
{
    private readonly Replacements _replacements;
    private readonly Rule[][] _rulesByPod;
    private readonly Fault?[] _holds;
    private readonly Lazy<PreferenceBook> _preferences;
    private readonly Lazy<SpareCheck> _spare;

    /// <param name="runningPlan">The plan whose own cordons do not count against it.</param>
    /// <param name="isPatient">What may pass, such as a rollout, pins no pod.</param>
    public RuleBook(FleetFacts facts, PlanningOptions options, Guid? runningPlan = null, bool isPatient = false)
    {
        Options = options;
        Fleet = new Fleet(facts, runningPlan, awaitsJobs: options.WaitForJobsSeconds is not null);
        Workloads = new Workloads(Fleet);
        _holds = [.. Fleet.Nodes.Select(node => NodeHolds.Of(node, Fleet.Now))];
        foreach (var (node, hold) in Fleet.Clusters.SelectMany(LocalVolumes.HoldsIn))
        {
            _holds[node.Index] ??= hold;
        }

        ReleaseLimits = [.. Fleet.Clusters.SelectMany(ReleaseLimit.In)];
        foreach (var limit in ReleaseLimits.Where(limit => limit.Most == 0))
        {
            Array.ForEach(limit.Nodes, node => _holds[node.Index] ??= limit.HoldOn(node));
        }

        PurchaseLimits = PurchaseLimit.In(Fleet, options);
        _preferences = new(() => new PreferenceBook(Fleet));
        _spare = new(() => new SpareCheck(Fleet));
        var pins = new Pins(Fleet, Workloads, options, isPatient);
        _replacements = new Replacements(Fleet, pins, new Suitabilities(Fleet, options.AllowSpot));
        foreach (var pod in Fleet.Pods)
        {
            pod.Restarts = RestartPins.IsWanted(pod, options) && Pins.NeedsRestart(pod);
            pod.Pin = pins.Of(pod);
            pod.Replacements = pod.Pin is null ? _replacements.Of(pod) : [];
            foreach (var replacement in pod.Replacements)
            {
                replacement.Cluster.Copies.Add(replacement);
            }
        }

        var rules = AllRules().Concat(SameRegionRule.Of(Fleet, facts.UnknownClusters)).Where(rule => rule.Pods.Length > 0).ToList();
        Rules = [.. rules, .. LandingRule.Of(rules), .. KeptPreferences()];
        var byPod = Rules.SelectMany(rule => rule.Pods, (rule, pod) => (rule, pod)).ToLookup(each => each.pod, each => each.rule);
        _rulesByPod = [.. Fleet.Pods.Select(pod => byPod[pod].ToArray())];
    }

    public PlanningOptions Options { get; }

    public Fleet Fleet { get; }

    public Workloads Workloads { get; }

    public IReadOnlyList<Rule> Rules { get; }

    public IReadOnlyList<ReleaseLimit> ReleaseLimits { get; }

    public IReadOnlyList<PurchaseLimit> PurchaseLimits { get; }

    /// <summary>Built on first use, like <see cref="Spare"/>: most reviews of a run need neither.</summary>
    public PreferenceBook Preferences => _preferences.Value;

    public SpareCheck Spare => _spare.Value;

    public Rule[] RulesOf(int pod) => _rulesByPod[pod];

    /// <summary>Why the node is never released, whatever moves.</summary>
    public Fault? HoldOn(Node node) => _holds[node.Index];

    /// <summary>Why the pod may never go to the node, whatever else moves.</summary>
    public Fault? Refusal(Pod pod, Node node)
    {
        if (pod.ReplacementIn(node.Cluster) is not { } replacement)
        {
            var cause = pod.Pin ?? _replacements.Barrier(pod, node.Cluster)!;
            return cause with { Message = $"{pod} {cause.Message}" };
        }

        var refusal = node == pod.Home ? new Fault("SameNode", "is where it runs") : replacement.Filter!.Refusal(node);
        return refusal is null ? null : refusal with { Message = $"{pod} cannot go to {node}, which {refusal.Message}" };
    }

    /// <summary>The first rule between pods that the pod's moving or staying helps to break.</summary>
    /// <param name="firstSlot">The slots before this one are known to hold.</param>
    public (Rule Rule, Breach Breach)? FirstBreach(Timeline timeline, int pod, int firstSlot = 1)
    {
        foreach (var rule in _rulesByPod[pod])
        {
            if (rule.Check(timeline, Fleet.Pods[pod], firstSlot) is { } breach)
            {
                return (rule, breach);
            }
        }

        return null;
    }

    private static IEnumerable<Rule> RulesIn(Cluster cluster)
    {
        var index = new LabelIndex(cluster);
        return
        [
            .. ExclusionRule.OfHostPorts(cluster),
            .. ExclusionRule.OfAntiAffinity(cluster, index),
            .. AttachRule.Of(cluster),
            .. AffinityRule.Of(cluster, index),
            .. SpreadRule.Of(cluster, index),
            .. QuotaRule.Of(cluster),
            .. DepartureBudgetRule.Of(cluster),
        ];
    }

    private IEnumerable<Rule> KeptPreferences() =>
        from preference in Options.Preferences == PreferenceMode.Keep ? Preferences.All : []
        where preference.IsDeclared && preference.Pods.Length > 0
        select new KeptPreferenceRule(preference);

    private IEnumerable<Rule> AllRules() =>
        [.. LatencyRule.Of(Fleet, Workloads), .. Fleet.Clusters.SelectMany(RulesIn), .. Options.AllowCollapse ? [] : CollapseRule.Of(Fleet, Workloads)];
}
