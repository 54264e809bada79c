using System.Text.Json;
using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator.Api;

/// <summary>What pods count towards a ResourceQuota, and the admission check on it.</summary>
internal static class Quotas
{
    private static readonly string[] _mustBeStated = ["cpu", "memory", "requests.cpu", "requests.memory", "limits.cpu", "limits.memory"];

    public static void Admit(ObjectStore store, KubeObject pod)
    {
        foreach (var quota in store.List(Kinds.Quota, pod.Namespace).Where(quota => Covers(quota, pod)))
        {
            var hard = Amounts.Of(quota.Spec.At("hard"));
            if (hard.Names.Intersect(_mustBeStated).Where(name => !IsStated(pod, name)).Order(StringComparer.Ordinal).ToList() is [_, ..] unstated)
            {
                throw ApiException.Forbidden(pod.Key, $"failed quota: {quota.Name}: must specify {string.Join(',', unstated)}");
            }

            Amounts wanted = UsageOf(pod), used = Used(store, quota);
            var exceeded = hard.Names.Where(name => wanted[name] > 0 && used[name] + wanted[name] > hard[name]).Order(StringComparer.Ordinal).ToList();
            if (exceeded.Count > 0)
            {
                throw ApiException.Forbidden(pod.Key, $"exceeded quota: {quota.Name}, requested: {Show(wanted)}, used: {Show(used)}, limited: {Show(hard)}");
            }

            string Show(Amounts amounts) => string.Join(',', exceeded.Select(name => $"{name}={Amounts.Format(amounts[name])}"));
        }
    }

    public static Amounts Used(ObjectStore store, KubeObject quota) =>
        store.List(Kinds.Pod, quota.Namespace).Where(pod => Covers(quota, pod)).Select(UsageOf).Aggregate(new Amounts(), (sum, usage) => sum.Add(usage));

    public static bool IsAboutPods(string name) =>
        name is "pods" or "count/pods" or "cpu" or "memory" or "ephemeral-storage"
        || (name != "requests.storage" && name.Split('.')[0] is "requests" or "limits");

    /// <summary>A terminating pod still counts; a finished one only as an object.</summary>
    private static Amounts UsageOf(KubeObject pod)
    {
        var usage = new Amounts { ["count/pods"] = 1 };
        if (pod.Finished)
        {
            return usage;
        }

        foreach (var name in pod.Requests.Names)
        {
            usage[name] = usage[$"requests.{name}"] = pod.Requests[name];
        }

        var limits = Amounts.OfPod(pod.Spec, "limits");
        foreach (var name in limits.Names)
        {
            usage[$"limits.{name}"] = limits[name];
        }

        return usage;
    }

    private static bool IsStated(KubeObject pod, string name)
    {
        var (side, resource) = name.Split('.') is [var first, var second] ? (first, second) : ("requests", name);
        return pod.Spec.Has("resources", side, resource) || Containers(pod).All(container => container.Has("resources", side, resource));
    }

    private static bool Covers(KubeObject quota, KubeObject pod) =>
        quota.Spec.Texts("scopes").All(scope => InScope(pod, scope, "Exists", []))
        && quota.Spec.Items("scopeSelector", "matchExpressions").All(rule => InScope(pod, rule.Text("scopeName"), rule.Text("operator"), rule.Texts("values")));

    private static bool InScope(KubeObject pod, string? scope, string? @operator, List<string> values) => scope switch
    {
        "Terminating" => pod.Spec.Has("activeDeadlineSeconds"),
        "NotTerminating" => !pod.Spec.Has("activeDeadlineSeconds"),
        "BestEffort" => IsBestEffort(pod),
        "NotBestEffort" => !IsBestEffort(pod),
        "PriorityClass" => Selection.Meets(pod.Spec.Text("priorityClassName"), @operator, values),
        "CrossNamespacePodAffinity" => AffinityTerms(pod).Any(term => term.Items("namespaces").Any() || term.Has("namespaceSelector")),
        _ => false,
    };

    private static bool IsBestEffort(KubeObject pod) =>
        Containers(pod).Append(pod.Spec).Select(part => Amounts.OfContainer(part, "requests")).All(size => size["cpu"] == 0 && size["memory"] == 0);

    private static IEnumerable<JsonElement> Containers(KubeObject pod) => pod.Spec.Items("containers").Concat(pod.Spec.Items("initContainers"));

    private static IEnumerable<JsonElement> AffinityTerms(KubeObject pod) =>
        ((string[])["podAffinity", "podAntiAffinity"]).Select(side => pod.Spec.At("affinity", side)).SelectMany(rules =>
            rules.Items("requiredDuringSchedulingIgnoredDuringExecution")
                .Concat(rules.Items("preferredDuringSchedulingIgnoredDuringExecution").Select(preference => preference.At("podAffinityTerm"))));
}
