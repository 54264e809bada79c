using System.Text.Json.Nodes;
using Restow.Agent.Api;
using Restow.Agent.Nodes;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Kubernetes.Objects;
using Restow.Rules.Matching;
using Restow.Rules.Purchases;

namespace Restow.Agent.Buying;

/// <summary>Builds a NodeClaim as Karpenter would from its NodePool. A claim that another makes inherits nothing by itself.</summary>
internal static class NodeClaims
{
    /// <summary>On a claim, as JSON: what it counts against its pool's limits until Karpenter has launched it.</summary>
    public const string OrderedCapacity = RestowAnnotations.Prefix + "capacity";

    /// <summary>Without these Karpenter cannot tell when the node has drifted from its pool.</summary>
    private static readonly string[] HashAnnotations = ["karpenter.sh/nodepool-hash", "karpenter.sh/nodepool-hash-version"];

    public static string NameOf(Order order) => $"restow-{order.Id}";

    /// <exception cref="ProvisionException">The pool does not allow such a node.</exception>
    public static KubeObject For(Order order, Purchase purchase, KubeObject pool, NodePoolFact fact)
    {
        var template = pool.Spec!["template"]!;
        var spec = template["spec"]!.DeepClone();
        var metadata = template["metadata"]?.DeepClone() ?? new JsonObject();
        var (labels, annotations) = (metadata.Child("labels"), metadata.Child("annotations"));
        var nodeClass = spec["nodeClassRef"]!;

        metadata["name"] = NameOf(order);
        metadata["ownerReferences"] = new JsonArray(
            new JsonObject { ["apiVersion"] = pool.Kind.ApiVersion, ["kind"] = pool.Kind.Kind, ["name"] = pool.Name, ["uid"] = pool.Uid });
        labels[NodeTraits.KarpenterPool] = pool.Name;
        labels[$"{nodeClass["group"]}/{((string?)nodeClass["kind"])?.ToLowerInvariant()}"] = (string?)nodeClass["name"];
        labels[PlanMarks.Purchase] = order.Id;
        foreach (var key in HashAnnotations.Where(key => pool.Annotation(key) is not null))
        {
            annotations[key] = pool.Annotation(key);
        }

        annotations[PlanMarks.BoughtBy] = order.Plan.ToString();
        annotations[OrderedCapacity] =
            new JsonObject(purchase.Capacity.Select(size => KeyValuePair.Create(size.Key, (JsonNode?)size.Value))).ToJsonString();
        Shields.AddTo(annotations, order.Plan);

        var requirements = Requirements(purchase, fact);
        foreach (var chosen in requirements.Where(requirement => requirement is { Operator: "In", Values.Count: 1 } && IsUsersOwn(requirement.Key)))
        {
            labels[chosen.Key] = chosen.Values[0];
        }

        spec["requirements"] = new JsonArray([.. requirements.Select(requirement => new JsonObject
        {
            ["key"] = requirement.Key,
            ["operator"] = requirement.Operator,
            ["values"] = new JsonArray([.. requirement.Values.Select(value => (JsonNode)value)]),
        })]);
        var kind = ResourceKinds.NodeClaim;
        return new KubeObject(
            kind, new JsonObject { ["apiVersion"] = kind.ApiVersion, ["kind"] = kind.Kind, ["metadata"] = metadata, ["spec"] = spec });
    }

    private static bool IsUsersOwn(string key) => key.Split('/') is not [var domain, _]
        || !(MachineLabels.IsOfType(key) || domain.Contains("kubernetes.io", StringComparison.Ordinal)
            || domain.Contains("k8s.", StringComparison.Ordinal) || domain.Contains("karpenter.", StringComparison.Ordinal));

    /// <summary>The pool's, narrowed to the one node. Their <c>minValues</c> are left out, since no choice remains.</summary>
    private static List<Requirement> Requirements(Purchase purchase, NodePoolFact pool)
    {
        string[] always = [WellKnownLabels.InstanceType, WellKnownLabels.Zone, NodeTraits.KarpenterCapacity];
        var narrowed = always.Union(pool.Requirements.Select(requirement => requirement.Key).Where(key => !MachineLabels.IsOfType(key)))
            .Where(purchase.Labels.ContainsKey)
            .ToDictionary(key => key, key => purchase.Labels[key]);
        var broken = pool.Requirements.FirstOrDefault(
            requirement => narrowed.TryGetValue(requirement.Key, out var value) && requirement.IsMetBy(value) != true);
        return broken is not null
            ? throw new ProvisionException($"The NodePool {pool.Name} no longer allows {broken.Key}={narrowed[broken.Key]}.")
            : [.. narrowed.Select(label => new Requirement(label.Key, "In", [label.Value])),
                .. pool.Requirements.Where(other => !narrowed.ContainsKey(other.Key))];
    }
}
