using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Serialization;
using Restow.Contracts;
using Restow.Contracts.Plans;

namespace Restow.Store.Plans;

/// <summary>Names all of a plan that decides what its run does.</summary>
internal static class PlanDigest
{
    // Defaults are left out, so that a member that a later version adds does not void the approvals that exist.
    private static readonly JsonSerializerOptions Canonical = new(RestowJson.Options) { DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault };

    public static string Of(Plan plan, PlanningOptions options) =>
        Convert.ToHexStringLower(SHA256.HashData(
            JsonSerializer.SerializeToUtf8Bytes(
                new { plan.Slots, plan.Release, Options = options, plan.MoveLimit, Buy = plan.Buy.Count > 0 ? plan.Buy : null }, Canonical)));
}
