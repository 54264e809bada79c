using Restow.Contracts.Plans;

namespace Restow.Solvers;

/// <summary>The best plan found when a move or a slot costs this much.</summary>
internal sealed record FrontierPoint(double DisruptionCost, Plan Plan);
