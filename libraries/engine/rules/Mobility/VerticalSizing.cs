using Restow.Contracts.Facts;

namespace Restow.Rules.Mobility;

/// <summary>What a VerticalPodAutoscaler makes of a new pod's requests.</summary>
internal static class VerticalSizing
{
    /// <param name="model">The pod whose containers the sizes replace.</param>
    public static PodShape Apply(PodShape shape, PodShape model, IEnumerable<ContainerSize> imposed)
    {
        if (!imposed.Any())
        {
            return shape;
        }

        var byName = imposed.ToLookup(size => size.Name);
        var requests = shape.Requests.ToDictionary();
        Resize(ResourceNames.Cpu, size => size.Cpu);
        Resize(ResourceNames.Memory, size => size.Memory);
        return shape with { Requests = requests };

        void Resize(string resource, Func<ContainerSize, long?> amountOf)
        {
            if (!model.Containers.Any(container => byName[container.Name].Max(amountOf) is not null))
            {
                return;
            }

            var before = model.Containers.Sum(container => (double)(amountOf(container) ?? 0));
            var after = model.Containers.Sum(container => (double)(byName[container.Name].Max(amountOf) ?? amountOf(container) ?? 0));

            // Anything beyond the containers' sum comes from an init container or the overhead, which do not shrink.
            var whole = model.Requests.GetValueOrDefault(resource);
            requests[resource] = long.CreateSaturating(whole > before ? whole + Math.Max(0, after - before) : after);
        }
    }
}
