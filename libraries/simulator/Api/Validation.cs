using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Restow.Simulator.Controllers;
using Restow.Simulator.Objects;

namespace Restow.Simulator.Api;

/// <summary>The checks of the real API server that a client which moves pods could run into.</summary>
internal static partial class Validation
{
    public static void Check(KubeObject item) => Refuse(item, Problems(item));

    public static void CheckUpdate(KubeObject current, KubeObject next)
    {
        if (next.Name != current.Name)
        {
            throw ApiException.BadRequest($"the name of the object ({next.Name}) does not match the name on the URL ({current.Name})");
        }

        Refuse(next, ForbiddenChanges(current, next).Concat(Problems(next)));
    }

    private static void Refuse(KubeObject item, IEnumerable<string> problems)
    {
        if (problems.FirstOrDefault() is { } problem)
        {
            throw ApiException.Invalid(item.Key, problem);
        }
    }

    private static IEnumerable<string> Problems(KubeObject item)
    {
        foreach (var field in (string[])["labels", "annotations"])
        {
            if (item.Json.At("metadata", field) is { ValueKind: JsonValueKind.Object } map
                && map.EnumerateObject().Any(entry => entry.Value.ValueKind != JsonValueKind.String))
            {
                yield return $"metadata.{field}: every value must be a string";
            }
        }

        if (item.Name.Length > 253 || !Subdomain().IsMatch(item.Name))
        {
            yield return $"metadata.name: Invalid value: \"{item.Name}\": must be a lowercase RFC 1123 subdomain of at most 253 characters";
        }

        foreach (var value in item.Labels.Values.Where(value => value.Length > 63 || !LabelValue().IsMatch(value)))
        {
            yield return $"metadata.labels: Invalid value: \"{value}\": must be at most 63 letters, digits, '-', '_' or '.', with a letter or digit at each end";
        }

        if (item.Owners.Any(owner => owner.Uid.Length == 0 || owner.Name.Length == 0 || owner.Kind.Length == 0))
        {
            yield return "metadata.ownerReferences: Invalid value: kind, name and uid must not be empty";
        }

        if (item.Owners.Count(owner => owner.IsController) > 1)
        {
            yield return "metadata.ownerReferences: Invalid value: Only one reference can have Controller set to true";
        }

        // Reading the quantities here makes a bad one fail the request, not a controller later.
        var size = item.Kind == Kinds.Pod ? item.Requests : Amounts.OfPod(item.Spec.At("template", "spec"), "requests");
        foreach (var resource in size.Names.Where(resource => size[resource] < 0))
        {
            yield return $"resources.requests[{resource}]: Invalid value: must be greater than or equal to 0";
        }

        if (item.Kind is Kinds.Deployment or Kinds.ReplicaSet)
        {
            if (item.Replicas < 0)
            {
                yield return $"spec.replicas: Invalid value: {item.Replicas}: must be greater than or equal to 0";
            }

            if (!item.Spec.At("selector").Selects(item.Spec.Map("template", "metadata", "labels")))
            {
                yield return "spec.template.metadata.labels: Invalid value: `selector` does not match template `labels`";
            }
        }

        if (item.Kind == Kinds.Pod)
        {
            if (!item.Spec.Items("containers").Any())
            {
                yield return "spec.containers: Required value";
            }

            if (item.Annotations.TryGetValue(DeletionOrder.CostAnnotation, out var cost)
                && !(int.TryParse(cost, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out _) && cost is not (['+', ..] or ['0', _, ..])))
            {
                yield return $"metadata.annotations[{DeletionOrder.CostAnnotation}]: Invalid value: \"{cost}\": must be a 32bit integer";
            }
        }
    }

    private static IEnumerable<string> ForbiddenChanges(KubeObject current, KubeObject next)
    {
        if (next.Uid != current.Uid)
        {
            yield return $"metadata.uid: Invalid value: \"{next.Uid}\": field is immutable";
        }

        if (current.Kind is Kinds.Deployment or Kinds.ReplicaSet && !current.Spec.At("selector").SameAs(next.Spec.At("selector")))
        {
            yield return "spec.selector: Invalid value: field is immutable";
        }

        if (current.Kind == Kinds.Pod && !JsonNode.DeepEquals(FixedPartOfSpec(current), FixedPartOfSpec(next)))
        {
            yield return "spec: Forbidden: pod updates may not change fields other than `spec.containers[*].image`, `spec.activeDeadlineSeconds` or `spec.tolerations`";
        }
    }

    private static JsonObject FixedPartOfSpec(KubeObject pod)
    {
        var spec = pod.Edit().Child("spec").Merge("""{"activeDeadlineSeconds":null,"tolerations":null}""");
        foreach (var container in spec.ChildList("containers").OfType<JsonObject>())
        {
            container.Remove("image");
        }

        return spec;
    }

    [GeneratedRegex(@"^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*\z")]
    private static partial Regex Subdomain();

    [GeneratedRegex(@"^([A-Za-z0-9]([-A-Za-z0-9_.]*[A-Za-z0-9])?)?\z")]
    private static partial Regex LabelValue();
}
